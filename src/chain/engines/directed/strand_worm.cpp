#include "chain/engines/directed/strand_worm.hpp"

#include <optional>

#include "chain/configuration.hpp"
#include "chain/engines/directed/rules.hpp"
#include "chain/engines/directed/strands.hpp"
#include "measure/recorder.hpp"

namespace loopworm {
namespace {

/// One worm, from its start to its return.
class Excursion {
 public:
  Excursion(const Lattice& lattice, const DirectedRules& rules, Strands& strands, Generator& random)
      : lattice_(lattice),
        rules_(rules),
        strands_(strands),
        path_(strands.path()),
        random_(random) {}

  PassageTally run(Heartbeat& heartbeat) {
    bool is_open = start();
    while (is_open) {
      const std::uint64_t before = tally_.passages;
      is_open = grow() && erase();
      // Cutting and joining cost time in proportion to the path, at the worst.
      heartbeat.count(tally_.passages - before + 8 + path_.size() / 128);
    }
    return tally_;
  }

 private:
  /// Like `grow` and `erase`, returns whether the worm is still open.
  bool start() {
    const std::uint64_t half_edge = random_.below(3 * std::uint64_t{lattice_.sites()});
    outside_ = lattice_.site_at(static_cast<std::uint32_t>(half_edge / 3));
    head_ = strands_.leave(outside_, half_edge % 3);
    first_ = head_.site;
    path_.begin()[-1] = outside_;
    if (!strands_.is_occupied(outside_)) return true;

    outside_defect_ = meeting_defect;
    const Strands::Place place = strands_.find_on_loop(outside_);
    const bool is_ahead = strands_.beside(place, 1) == first_;
    if (!is_ahead && strands_.beside(place, -1) != first_) return true;
    if (!rules_.open.holds(random_())) return false;
    std::swap(first_, outside_);
    path_.begin()[-1] = outside_;
    draw_erasure(first_);
    strands_.absorb(place, is_ahead ? -1 : 1, erasure_length_);
    return erase();
  }

  bool grow() {
    const std::size_t before = path_.size();
    const Site site = strands_.grow(head_, rules_.growth(random_, lattice_.sites()), random_);
    const std::size_t taken = path_.size() - before;
    count_run(taken);
    if (before == 0 && taken > 0) --tally_.pairs[plain_defect];
    if (outside_defect_ == plain_defect && strands_.is_occupied(outside_)) [[unlikely]] {
      switch_outside(path_.size() - 1 - strands_.find_on_path(outside_));
    }

    if (site == first_ && path_.size() > 0 && path_.end()[-1] == outside_) [[unlikely]] {
      if (!rules_.close.holds(random_())) return prepare_erasing(site);
      strands_.cut(0);
      return false;
    }
    if (strands_.is_occupied(site)) return meet(site);
    count_passage(site, plain_defect);
    return prepare_erasing(site);
  }

  bool meet(Site site) {
    count_passage(site, meeting_defect);
    const std::uint64_t word = random_();
    if (const std::ptrdiff_t position = strands_.find_on_path(site); position >= 0) {
      if (rules_.cut.holds(word)) {
        strands_.cut(position);
      } else {
        strands_.reverse_from(position + 1);
      }
      return prepare_erasing(site);
    }
    if (!rules_.absorb.holds(word)) return prepare_erasing(site);

    const Strands::Place place = strands_.find_on_loop(site);
    const bool lower_is_behind = strands_.beside(place, -1) < strands_.beside(place, 1);
    const auto forward = static_cast<std::ptrdiff_t>(lower_is_behind == ((word & 1U) != 0));
    draw_erasure(site);
    strands_.absorb(place, 2 * forward - 1, erasure_length_);
    return true;
  }

  /// The head has left `site` towards the path's end. With no path, it has reached the tail.
  bool prepare_erasing(Site site) {
    if (path_.size() == 0) return false;
    draw_erasure(site);
    return true;
  }

  void draw_erasure(Site site) {
    behind_ = site;
    erasure_length_ = rules_.erasure(random_, lattice_.sites());
  }

  bool erase() {
    const std::size_t erased = std::min<std::uint64_t>(erasure_length_, path_.size());
    strands_.erase(erased);
    path_.end()[erased] = behind_;
    count_run(erased);
    const Site* const end = path_.end();
    if (outside_defect_ == meeting_defect && !strands_.is_occupied(outside_)) [[unlikely]] {
      switch_outside(std::find(end, end + erased, outside_) - end);
    }
    if (path_.size() == 0) {
      --tally_.pairs[plain_defect];
      return false;
    }
    const Site site = end[-1];
    count_passage(site, plain_defect);
    head_ = strands_.leave(
        site, 3 - lattice_.leg_between(site, end[-2]) - lattice_.leg_between(site, end[0]));
    return true;
  }

  void count_passage(Site site, Defect defect) {
    ++tally_.passages;
    tally_.pairs[defect] += static_cast<int>(site != first_);
    tally_.pairs[defect + outside_defect_] += static_cast<int>(site != outside_);
  }

  /// Counts a run as if it had passed neither end of the tail's edge.
  void count_run(std::size_t passages) {
    tally_.passages += passages;
    tally_.pairs[plain_defect] += static_cast<std::int64_t>(passages);
    tally_.pairs[outside_defect_] += static_cast<std::int64_t>(passages);
  }

  /// Corrects that, when the run filled or emptied `outside_` before its last `later` passages.
  void switch_outside(std::size_t later) {
    tally_.pairs[outside_defect_] -= static_cast<std::int64_t>(later + 1);
    outside_defect_ = outside_defect_ == plain_defect ? meeting_defect : plain_defect;
    tally_.pairs[outside_defect_] += static_cast<std::int64_t>(later);
  }

  const Lattice& lattice_;
  const DirectedRules& rules_;
  Strands& strands_;
  const SiteStack& path_;
  Generator& random_;
  PassageTally tally_;
  Site first_ = 0;
  Site outside_ = 0;
  Defect outside_defect_ = plain_defect;
  Heading head_{};                    // Where growing starts.
  Site behind_ = 0;                   // Where erasing comes from,
  std::uint64_t erasure_length_ = 0;  // and how far it will go.
};

class StrandWorm final : public Chain {
 public:
  StrandWorm(const ChainSettings& settings, std::uint32_t labels)
      : settings_(settings),
        lattice_(geometry_named(settings.point.lattice), settings.point.L),
        rules_(settings.point.n, settings.point.x),
        chi_(settings.point.n, settings.point.x),
        labels_(labels),
        strands_(std::in_place, lattice_, labels, std::vector<Trail>{}) {}

  [[gnu::flatten]] Bin run_bin(const StreamKey& key, std::int64_t bin_index, std::uint64_t samples,
                               Heartbeat& heartbeat) override {
    Generator random(key, bin_index);
    Recorder recorder(settings_, lattice_);
    for (std::uint64_t sample = 0; sample < samples; ++sample) {
      for (std::uint64_t update = 0; update < settings_.spacing; ++update) {
        const PassageTally tally = Excursion(lattice_, rules_, *strands_, random).run(heartbeat);
        recorder.loops(strands_->loops().census());
        recorder.value(Column::chi, Column::chi_sq, chi_(tally, 1));
        recorder.hits(tally.passages);
        heartbeat.count(32);
      }
      recorder.end_sample();
    }
    return recorder.finish();
  }

  [[nodiscard]] Configuration save() const override {
    if (strands_->path().size() != 0) throw std::logic_error("a chain was saved in mid-update");
    return encode_loops(lattice_, strands_->loops().trails());
  }

  void restore(std::span<const std::uint8_t> configuration) override {
    strands_.emplace(lattice_, labels_, decode_loops(lattice_, configuration));
  }

 private:
  ChainSettings settings_;
  Lattice lattice_;
  DirectedRules rules_;
  ChiEstimator chi_;
  std::uint32_t labels_;
  std::optional<Strands> strands_;
};

}  // namespace

std::unique_ptr<Chain> make_strand_worm(const ChainSettings& settings) {
  return make_strand_worm(settings, Strands::most_labels);
}

std::unique_ptr<Chain> make_strand_worm(const ChainSettings& settings, std::uint32_t labels) {
  return std::make_unique<StrandWorm>(settings, labels);
}

}  // namespace loopworm
