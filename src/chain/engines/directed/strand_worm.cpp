#include "chain/engines/directed/strand_worm.hpp"

#include <optional>

#include "chain/configuration.hpp"
#include "chain/engines.hpp"
#include "chain/engines/directed/excursion.hpp"
#include "chain/warm_start.hpp"

namespace loopworm {
namespace {

class StrandWorm final : public Chain {
 public:
  StrandWorm(const ChainSettings& settings, const StrandLimits& limits)
      : settings_(settings),
        limits_(limits),
        lattice_(settings.point.lattice, settings.point.L),
        rules_(settings.point.n, settings.point.x),
        recorder_(recording_of(settings)),
        chi_(settings.point.n, settings.point.x, recorder_),
        narrow_(std::in_place, lattice_, settings.point.x, limits_) {
    recorder_.set_control_chances(rules_.erasure_end_chance, rules_.reconnection_chance);
  }

  void warm_start(const StreamKey& key, Heartbeat& heartbeat) override {
    start_from_tiles(*this, settings_.point, key, heartbeat);
  }

  Bin run_bin(const StreamKey& key, std::int64_t bin_index, std::uint64_t samples,
              Heartbeat& heartbeat) override {
    Generator random(key, bin_index);
    recorder_.begin_bin(key, bin_index);
    const bool counts_hits = settings_.spacing == automatic;
    Goal goal{.length = samples *
                        (counts_hits ? default_sample_hits(settings_.point) : settings_.spacing)};
    while (goal.reached < goal.length) {
      if (narrow_ && narrow_->is_crowded()) restore(save());
      narrow_ ? advance(*narrow_, goal, random, heartbeat)
              : advance(*wide_, goal, random, heartbeat);
    }
    return recorder_.finish(goal.returns);
  }

  [[nodiscard]] Configuration save() const override {
    if ((narrow_ ? narrow_->path_sites() : wide_->path_sites()) != 0) {
      throw std::logic_error("a chain was saved in mid-update");
    }
    return (narrow_ ? narrow_->loops() : wide_->loops()).save();
  }

  void restore(std::span<const std::uint8_t> configuration) override {
    std::uint64_t loops = 0;
    for_each_saved_loop(lattice_, configuration, [&](const Trail& /*loop*/) { ++loops; });
    // Once wide, labels stay so, or a chain near the limit would change them back and forth.
    const bool is_crowded = !narrow_ || narrow_->is_crowded() ||
                            loops > std::uint64_t{limits_.crowd} * limits_.narrow_labels;
    narrow_.reset();
    wide_.reset();
    const auto fill = [&](auto& strands) {
      for_each_saved_loop(lattice_, configuration,
                          [&](const Trail& loop) { strands.add_loop(loop); });
    };
    const double x = settings_.point.x;
    is_crowded ? fill(wide_.emplace(lattice_, x, limits_))
               : fill(narrow_.emplace(lattice_, x, limits_));
  }

 private:
  /// In returns, or in hits.
  struct Goal {
    std::uint64_t length = 0;
    std::uint64_t reached = 0;
    std::uint64_t returns = 0;
  };

  /// Returns early if the labels are to be widened.
  template <class Label>
  [[gnu::flatten, gnu::noinline]] void advance(Strands<Label>& strands, Goal& goal,
                                               Generator& random, Heartbeat& heartbeat) {
    Generator local = random;
    do {
      const WormTally tally = Excursion(lattice_, rules_, strands, recorder_, local).run(heartbeat);
      LoopRegister& loops = strands.loops();
      loops.has_changed() || goal.returns == 0 ? recorder_.loops(loops.census())
                                               : recorder_.same_loops();
      chi_.record(tally.pairs, 1, static_cast<std::int64_t>(loops.bonds()), recorder_);
      recorder_.hits(tally.passages);
      heartbeat.count(32);
      ++goal.returns;
      goal.reached += settings_.spacing == automatic ? tally.passages + hits_of_a_return : 1;
      if (settings_.time_series && goal.returns % settings_.spacing == 0) recorder_.end_sample();
    } while (goal.reached < goal.length && !strands.is_crowded());
    random = local;
  }

  ChainSettings settings_;
  StrandLimits limits_;
  Lattice lattice_;
  DirectedRules rules_;
  Recorder recorder_;
  ChiEstimator chi_;
  /// One of the two is set.
  std::optional<Strands<std::uint16_t>> narrow_;
  std::optional<Strands<std::uint32_t>> wide_;
};

}  // namespace

std::unique_ptr<Chain> make_strand_worm(const ChainSettings& settings) {
  StrandLimits limits;
  // Above n = 2 no meeting reverses a piece, and fewer, longer blocks are faster.
  if (settings.point.n > 2) limits.exchanged_block = 1024;
  return make_strand_worm(settings, limits);
}

std::unique_ptr<Chain> make_strand_worm(const ChainSettings& settings, const StrandLimits& limits) {
  return std::make_unique<StrandWorm>(settings, limits);
}

}  // namespace loopworm
