// Algorithm 1 at n = 0: the free end of a rooted walk proposes one of its three edges.
#pragma once

#include <cstdint>
#include <vector>

#include "chain/configuration.hpp"
#include "chain/engines/directed/marks.hpp"
#include "chain/site_array.hpp"
#include "measure/walk_meter.hpp"
#include "random/generator.hpp"

namespace loopworm {

class BerrettiSokal {
 public:
  BerrettiSokal(const Lattice& lattice, double x, const Walk& walk)
      : lattice_(lattice),
        taken_(lattice, ghost_label<std::uint8_t>),
        sites_(walk.sites.size() + 1),
        root_kinds_(root_kinds(lattice)),
        length_(walk.sites.size() - 1),
        add_(1 / (1 + 1 / x)),
        remove_(1 / (1 + x)) {
    std::copy(walk.sites.begin(), walk.sites.end(), sites_.begin() + 1);
    for (const Site site : walk.sites) taken_[site] = 1;
  }

  void advance(std::uint64_t hits, Generator& random, WalkMeter& meter) {
    sites_.resize(std::max<std::size_t>(sites_.size(), length_ + hits + 3));
    Site* const root = sites_.data() + 1;
    std::uint8_t* const taken = taken_.data();
    Generator local = random;
    Site* end = root + length_;
    Site tip = *end;
    // Each outcome is a coin toss, so the hit is done with masks, not branches.
    for (; hits > 0; --hits) {
      meter.lengths.add(end - root, end - root + 1);
      if (root_kinds_ > 1 && end == root) [[unlikely]] {
        taken[tip] = 0;
        tip = *root = lattice_.site_in({}, static_cast<unsigned>(local.below(root_kinds_)));
        taken[tip] = 1;
      }
      const auto [leg, word] = local.split(3);
      Site next = tip + lattice_.step(tip, leg);
      if (taken[next] == ghost_label<std::uint8_t>) [[unlikely]] {
        next = lattice_.beyond_face(tip, leg);
      }
      const unsigned there = taken[next];
      const unsigned grows = (there ^ 1U) & static_cast<unsigned>(add_.holds(word));
      const unsigned shrinks =
          static_cast<unsigned>(next == end[-1]) & static_cast<unsigned>(remove_.holds(word));
      taken[next] = there | grows;
      taken[tip] = shrinks ^ 1U;
      end[1] = next;
      end += static_cast<std::ptrdiff_t>(grows) - shrinks;
      tip ^= (tip ^ next) & -(grows | shrinks);
    }
    length_ = end - root;
    random = local;
  }

  [[nodiscard]] std::size_t length() const { return length_; }
  [[nodiscard]] Walk walk() const { return {{&sites_[1], &sites_[1] + length_ + 1}}; }

 private:
  const Lattice& lattice_;
  SiteArray<std::uint8_t> taken_;
  /// Begins with 0, a ghost, so that the root has no site to go back to.
  std::vector<Site> sites_;
  unsigned root_kinds_;
  std::size_t length_;
  Chance add_;
  Chance remove_;
};

}  // namespace loopworm
