#include "random/generator.hpp"

#include <Random123/philox.h>

namespace loopworm {

Generator::Generator(const StreamKey& key, std::int64_t bin) {
  const r123::Philox4x64::ctr_type block =
      r123::Philox4x64()({{static_cast<std::uint64_t>(bin), 0, 0, 0}}, {{key[0], key[1]}});
  state_ = {block[0], block[1], block[2], block[3]};
}

}  // namespace loopworm
