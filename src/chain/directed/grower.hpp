// Runs of growth, four steps from one table entry. The sites ahead follow from the random bits
// alone, so their loads overlap, and the only unpredictable branch is the one that ends the run.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <limits>

#include "lattice/lattice.hpp"
#include "random/generator.hpp"

namespace loopworm {

/// The head is about to enter `site` by `leg`.
struct Heading {
  Site site;
  Leg leg;
};

/// Cells hold 0 where a site is empty, and this where there is no site.
template <class Label>
inline constexpr Label ghost_label = std::numeric_limits<Label>::max();

class Grower {
 public:
  /// A stretch takes its turns from one word.
  static constexpr unsigned stretch = 64;

  explicit Grower(const Lattice& lattice) : lattice_(lattice) {
    for (Site kind = 0; kind < site_kinds; ++kind) {
      for (Leg entry = 0; entry < 3; ++entry) {
        for (unsigned bits = 0; bits < 16; ++bits) {
          const unsigned slot = row_of({kind, entry}) + bits;
          Heading head = {kind, entry};
          for (unsigned step = 0; step < 4; ++step) {
            offsets_[slot][step] = static_cast<std::int32_t>(head.site - kind);
            head.leg = turn(head.leg, bits >> step & 1U);
            head.site += lattice.step(head.site, head.leg);
          }
          sequels_[slot] = {static_cast<std::int32_t>(head.site - kind), row_of(head)};
        }
      }
    }
  }

  template <class Label>
  Heading leave(const Label* labels, Site site, Leg leg) const {
    const Site next = site + lattice_.step(site, leg);
    if (labels[next] != ghost_label<Label>) [[likely]] {
      return {next, leg};
    }
    return {site + lattice_.step(site, leg, 1), leg};
  }

  /// Labels up to `allowed` empty sites and appends them to `path`, a SiteStack that is not empty
  /// or has a site below its bottom. Returns the site that the head did not take.
  template <class Label, class Stack>
  [[gnu::always_inline]] Site grow(Label* labels, Label label, Stack& path, Heading head,
                                   std::uint64_t allowed, Generator& random) const {
    while (true) {
      Site* const begin = path.room_for(stretch + 1);
      Site* end = begin;
      Site next = take_stretch(labels, label, end, head, allowed, random());
      const auto taken = static_cast<std::uint64_t>(end - begin);
      if (taken > allowed) {
        next = begin[allowed];
        while (end != begin + allowed) labels[*--end] = 0;
      }
      path.set_end(end);
      allowed -= end - begin;
      if (labels[next] != ghost_label<Label> && taken < stretch) [[likely]] {
        return next;
      }
      head = leave(labels, end[-1], lattice_.leg_between(end[-1], next));
      if (allowed == 0) return head.site;
    }
  }

 private:
  static unsigned row_of(Heading head) { return (kind_of(head.site) * 3 + head.leg) * 16; }

  /// May overshoot `allowed` by three sites.
  template <class Label>
  [[gnu::always_inline]] Site take_stretch(Label* labels, Label label, Site*& end, Heading head,
                                           std::uint64_t allowed, std::uint64_t turns) const {
    const Site* const limit = end + std::min<std::uint64_t>(allowed, stretch);
    std::size_t row = row_of(head);
    std::ptrdiff_t site = head.site;
    for (; end < limit; end += 4, turns >>= 4U) {
      const std::size_t slot = row + (turns & 15U);
      const Offsets& offsets = offsets_[slot];
      const Offsets sites = offsets + static_cast<std::int32_t>(site);
      std::memcpy(end, &sites, sizeof sites);
      Label* const near = labels + site;
#pragma GCC unroll 4
      for (int step = 0; step < 4; ++step) {
        const std::ptrdiff_t offset = step == 0 ? 0 : offsets[step];
        if (near[offset] != 0) {
          end += step;
          return static_cast<Site>(site + offset);
        }
        near[offset] = label;
      }
      site += sequels_[slot].offset;
      row = sequels_[slot].row;
    }
    return static_cast<Site>(site);
  }

  using Offsets [[gnu::vector_size(16)]] = std::int32_t;
  struct Sequel {
    std::int32_t offset;
    std::uint32_t row;
  };

  static constexpr std::size_t slots = std::size_t{site_kinds} * 3 * 16;
  const Lattice& lattice_;
  std::array<Offsets, slots> offsets_{};
  std::array<Sequel, slots> sequels_{};
};

}  // namespace loopworm
