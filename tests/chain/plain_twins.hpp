// The tuned kernels once more, one hit at a time and with plain branches. They draw the same random
// words, so they must give the same bits.
#pragma once

#include <algorithm>
#include <set>
#include <utility>

#include "chain/engines/bonds.hpp"
#include "chain/engines/directed/leg_worm.hpp"
#include "chain/engines/directed/lifted_walk.hpp"
#include "measure/walk_meter.hpp"
#include "random/run_length.hpp"

namespace loopworm::twins {

class PlainWalk {
 public:
  PlainWalk(const Lattice& lattice, double x, Walk walk)
      : lattice_(lattice), x_(x), walk_(std::move(walk)) {}
  [[nodiscard]] std::size_t length() const { return walk_.sites.size() - 1; }
  [[nodiscard]] Walk walk() const { return walk_; }

 protected:
  [[nodiscard]] Site ahead(Leg leg) const { return lattice_.neighbor(walk_.sites.back(), leg); }
  void move_root(std::uint64_t kind) { walk_.sites[0] = lattice_.site_in({}, kind); }
  [[nodiscard]] bool is_free(Site site) const {
    return std::find(walk_.sites.begin(), walk_.sites.end(), site) == walk_.sites.end();
  }

  const Lattice& lattice_;
  double x_;
  Walk walk_;
};

struct PlainBerrettiSokal : PlainWalk {
  using PlainWalk::PlainWalk;

  void advance(std::uint64_t hits, Generator& random, WalkMeter& meter) {
    for (; hits > 0; --hits) {
      meter.lengths.add(length(), length() + 1);
      if (length() == 0 && root_kinds(lattice_) > 1) move_root(random.below(lattice_.kinds()));
      const auto [leg, word] = random.split(3);
      const Site next = ahead(static_cast<Leg>(leg));
      if (length() > 0 && next == walk_.sites[length() - 1]) {
        if (Chance(1 / (1 + x_)).holds(word)) walk_.sites.pop_back();
      } else if (is_free(next) && Chance(x_ / (1 + x_)).holds(word)) {
        walk_.sites.push_back(next);
      }
    }
  }
};

class PlainLiftedWalk : public PlainWalk {
 public:
  using PlainWalk::PlainWalk;

  void advance(std::uint64_t hits, Generator& random, WalkMeter& meter) {
    hits_ = hits;
    meter_ = &meter;
    while (hits_ > 0) {
      walk_.shrinking ? shrink(random) : grow(random);
      if (hits_ == 0) return;
      count_hit();
      const auto met = std::find(walk_.sites.begin(), walk_.sites.end(), obstacle_);
      if (!walk_.shrinking && met != walk_.sites.end() &&
          walk_.sites.end() - met <= std::ptrdiff_t{LiftedWalk::longest_reversal}) {
        std::reverse(met + 1, walk_.sites.end());
      }
      walk_.shrinking = !walk_.shrinking;
    }
  }

 private:
  void count_hit() {
    meter_->growing(walk_.sites.data(), length(), 1);
    --hits_;
  }

  void grow(Generator& random) {
    std::uint64_t allowed = std::min(growth_(random, hits_), hits_);
    Leg leg = 0;
    obstacle_ = spare_slot;
    if (length() == 0) {
      const auto [choice, word] = random.split(3 * root_kinds(lattice_));
      if (!Chance(3 * x_).holds(word)) return;
      move_root(choice / 3);
      leg = static_cast<Leg>(choice % 3);
      allowed = std::min(allowed + 1, hits_);
    }
    std::uint64_t turns = random();
    unsigned used = 0;
    const auto choose_exit = [&] {
      Leg entry = 0;
      while (ahead(entry) != walk_.sites[length() - 1]) ++entry;
      leg = (entry + 1 + (turns >> used & 1U)) % 3;
      const Site site = walk_.sites.back();
      const bool crosses =
          lattice_.crosses_face(lattice_.cell_of(site), lattice_.kind_of(site), leg);
      if (allowed > 0 && (++used == 64 || crosses)) {
        turns = random();
        used = 0;
      }
    };
    if (length() > 0) choose_exit();
    while (allowed > 0 && is_free(ahead(leg))) {
      count_hit();
      walk_.sites.push_back(ahead(leg));
      --allowed;
      choose_exit();
    }
    obstacle_ = ahead(leg);
  }

  void shrink(Generator& random) {
    if (length() == 0) return;
    const std::uint64_t tosses = length() - 1;
    std::uint64_t passages = 0;
    std::uint64_t allowed = shrinkage_(random, hits_);
    const bool takes_last = allowed >= length() - 1 && Chance(1 / (3 * x_)).holds(random());
    for (; hits_ > 0 && (length() > 1 ? allowed-- > 0 : length() == 1 && takes_last);) {
      count_hit();
      if (length() > 1) ++passages;
      walk_.sites.pop_back();
    }
    const bool is_refused = hits_ > 0 && length() > 1;
    meter_->controls().erasure(is_refused, passages + is_refused, tosses);
  }

  RunLength growth_{2 * x_};
  RunLength shrinkage_{1 / (2 * x_)};
  std::uint64_t hits_ = 0;
  Site obstacle_ = spare_slot;
  WalkMeter* meter_ = nullptr;
};

class PlainWorm {
 public:
  static constexpr bool takes_warm_start = false;

  PlainWorm(const ChainSettings& settings, Bonds& bonds, Recorder& recorder)
      : settings_(settings), bonds_(bonds), recorder_(recorder) {}

  void update(Generator& random, Heartbeat& /*heartbeat*/) {
    ++returns_;
    if (bonds_.all_blue()) {
      bonds_at_hits_.push_back(added_);
      return;
    }
    const Lattice& lattice = bonds_.lattice();
    Site mover = 0;
    do {
      mover = lattice.site_at(static_cast<std::uint32_t>(random.below(lattice.sites())));
    } while (bonds_.is_blue(mover));
    Site other = mover;
    do {
      bonds_at_hits_.push_back(added_);
      const auto [choice, word] = random.split(6);
      if (choice % 2 == 1) std::swap(mover, other);
      const auto leg = static_cast<Leg>(choice / 2);
      const bool weighs_loop = settings_.recolor_every == 0 && joined_without(mover, leg);
      const double weight = settings_.point.x * (weighs_loop ? settings_.point.n : 1);
      const Chance accept((bonds_.has(mover, leg) ? 1 : weight) / (1 + weight));
      if (bonds_.is_blue(lattice.neighbor(mover, leg)) || !accept.holds(word)) continue;
      bonds_at_hits_.back() = added_ += bonds_.has(mover, leg) ? -1 : 1;
      bonds_.flip_edge(mover, leg);
      mover = lattice.neighbor(mover, leg);
    } while (mover != other);
  }

  void record() {
    const auto returns = static_cast<double>(std::exchange(returns_, 0));
    double excess = 0;
    for (const double bonds : bonds_at_hits_) excess += bonds - added_;
    recorder_.value(recorder_.quantity("T"), std::ssize(bonds_at_hits_) / returns,
                    excess / returns);
    recorder_.hits(std::exchange(bonds_at_hits_, {}).size());
  }

 private:
  [[nodiscard]] bool joined_without(Site start, Leg left_out) const {
    std::set<Site> seen = {start};
    for (std::vector<Site> open = {start}; !open.empty();) {
      const Site site = open.back();
      open.pop_back();
      for (Leg leg = 0; leg < 3; ++leg) {
        if (!bonds_.has(site, leg) || (site == start && leg == left_out)) continue;
        if (seen.insert(bonds_.neighbor(site, leg)).second)
          open.push_back(bonds_.neighbor(site, leg));
      }
    }
    return seen.contains(bonds_.neighbor(start, left_out));
  }

  ChainSettings settings_;
  Bonds& bonds_;
  Recorder& recorder_;
  std::uint64_t returns_ = 0;
  double added_ = 0;
  std::vector<double> bonds_at_hits_;
};

}  // namespace loopworm::twins
