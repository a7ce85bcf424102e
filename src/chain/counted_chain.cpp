#include "chain/counted_chain.hpp"

#include <utility>

#include "chain/configuration.hpp"

namespace loopworm {
namespace {

class CountedChain final : public Chain {
 public:
  CountedChain(ChainPoint point, std::function<std::uint64_t(const Survey&)> count_from,
               std::function<std::unique_ptr<Chain>(std::uint64_t)> make)
      : point_(std::move(point)),
        count_from_(std::move(count_from)),
        make_(std::move(make)),
        chain_(make_(1)) {}

  void warm_start(const StreamKey& key, Heartbeat& heartbeat) override {
    counted(heartbeat).warm_start(key, heartbeat);
  }

  Bin run_bin(const StreamKey& key, std::int64_t bin_index, std::uint64_t samples,
              Heartbeat& heartbeat) override {
    return counted(heartbeat).run_bin(key, bin_index, samples, heartbeat);
  }

  [[nodiscard]] Configuration save() const override {
    return encode_counted(count_, chain_->save());
  }

  void restore(std::span<const std::uint8_t> configuration) override {
    const auto [count, bytes] = decode_counted(configuration);
    if (count > most_count * point_.sites()) {
      throw InvalidConfiguration("the saved configuration holds a count beyond any survey's");
    }
    chain_->restore(bytes);
    if (count != count_) adopt(count);
  }

 private:
  /// For each site.
  static constexpr std::uint64_t most_count = 4;

  Chain& counted(Heartbeat& heartbeat) {
    if (count_ == 0) adopt(count_from_(survey_of(point_, heartbeat)));
    return *chain_;
  }

  void adopt(std::uint64_t count) {
    const Configuration state = chain_->save();
    chain_.reset();
    chain_ = make_(std::max<std::uint64_t>(count, 1));
    chain_->restore(state);
    count_ = count;
  }

  ChainPoint point_;
  std::function<std::uint64_t(const Survey&)> count_from_;
  std::function<std::unique_ptr<Chain>(std::uint64_t)> make_;
  std::unique_ptr<Chain> chain_;
  /// 0 until it is known.
  std::uint64_t count_ = 0;
};

}  // namespace

std::unique_ptr<Chain> make_counted_chain(
    const ChainPoint& point, std::function<std::uint64_t(const Survey&)> count_from,
    std::function<std::unique_ptr<Chain>(std::uint64_t)> make) {
  return std::make_unique<CountedChain>(point, std::move(count_from), std::move(make));
}

}  // namespace loopworm
