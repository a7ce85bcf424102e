#include "store/usable.hpp"

#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "store/directory.hpp"
#include "store/format/part.hpp"

namespace loopworm {

void require_usable_store(const std::filesystem::path& store) {
  require_room_for_store(store);
  if (!is_store(store)) {
    if (::access(nearest_existing(store).c_str(), W_OK | X_OK) == 0) return;
    throw UnwritableStore(store, {errno, std::generic_category()});
  }
  for (const std::filesystem::path& part : list_parts(store)) {
    if (!part.filename().string().starts_with("part-")) continue;
    try {
      const PartReader opened(part);
    } catch (const hdf5::Error&) {
      continue;  // A launch works around damage.
    }
  }
}

}  // namespace loopworm
