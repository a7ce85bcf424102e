// Runs of growth, four steps from one table entry. The sites ahead follow from the random bits
// alone, so their loads overlap, and the only unpredictable branch is the one that ends the run.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <limits>
#include <vector>

#include "chain/engines/directed/site_stack.hpp"
#include "lattice/lattice.hpp"
#include "random/generator.hpp"

namespace loopworm {

/// The head is about to enter `site` by `leg`.
struct Heading {
  Site site;
  Leg leg;
};

/// Slots hold 0 where a site is empty, and this where there is no site.
template <class Label>
inline constexpr Label ghost_label = std::numeric_limits<Label>::max();

class Grower {
 public:
  /// A stretch takes its turns from one word.
  static constexpr unsigned stretch = 64;

  explicit Grower(const Lattice& lattice)
      : lattice_(lattice), batches_(std::size_t{lattice.kinds()} * 3 * 16) {
    for (Site kind = 0; kind < lattice.kinds(); ++kind) {
      for (Leg entry = 0; entry < 3; ++entry) {
        for (unsigned bits = 0; bits < 16; ++bits) {
          Batch& batch = batches_[row_of({kind, entry}) + bits];
          Heading head = {kind, entry};
          for (unsigned step = 0; step < 4; ++step) {
            batch.offsets[step] = static_cast<std::int32_t>(head.site - kind);
            const Leg exit = turn(head.leg, bits >> step & 1U);
            head = {head.site + lattice.step(head.site, exit), lattice.arrival(head.site, exit)};
          }
          batch.next_offset = static_cast<std::int32_t>(head.site - kind);
          batch.next_row = &batches_[row_of(head)];
        }
      }
    }
  }

  Grower(const Grower&) = delete;
  Grower& operator=(const Grower&) = delete;
  ~Grower() = default;

  template <class Label>
  Heading leave(const Label* labels, Site site, Leg leg) const {
    const Site next = site + lattice_.step(site, leg);
    if (labels[next] != ghost_label<Label>) [[likely]] {
      return {next, lattice_.arrival(site, leg)};
    }
    return {lattice_.beyond_face(site, leg), lattice_.arrival(site, leg)};
  }

  /// Labels up to `allowed` empty sites and appends them to `path`, whose index -1 must hold the
  /// site that the head comes from if it is empty. Returns the site that the head did not take.
  template <class Label>
  [[gnu::always_inline]] Site grow(Label* labels, Label label, SiteStack& path, Heading head,
                                   std::uint64_t allowed, Generator& random) const {
    while (true) {
      Site* const begin = path.room_for(stretch + 1);
      const std::uint64_t most = std::min<std::uint64_t>(allowed, stretch);
      Site* end = take_stretch(labels, label, begin, begin + most, head, random());
      if (end >= begin + most) [[unlikely]] {
        while (end != begin + most) labels[*--end] = 0;
      } else if (labels[*end] != ghost_label<Label>) {
        path.set_end(end);
        return *end;
      }
      path.set_end(end);
      allowed -= end - begin;
      head = leave(labels, end[-1], lattice_.leg_between(end[-1], *end));
      if (allowed == 0) return head.site;
    }
  }

 private:
  [[nodiscard]] unsigned row_of(Heading head) const {
    return (lattice_.kind_of(head.site) * 3 + head.leg) * 16;
  }

  /// Returns the new end, up to three sites beyond `limit`, and leaves the next site there.
  template <class Label>
  [[gnu::always_inline]] Site* take_stretch(Label* labels, Label label, Site* end,
                                            const Site* limit, Heading head,
                                            std::uint64_t turns) const {
    const Batch* row = &batches_[row_of(head)];
    std::ptrdiff_t site = head.site;
    for (; end < limit; end += 4, turns >>= 4U) {
      const Batch& batch = row[turns & 15U];
      const Offsets sites = batch.offsets + static_cast<std::int32_t>(site);
      std::memcpy(end, &sites, sizeof sites);
      Label* near = labels + site;
      asm("" : "+r"(near));  // Keeps the compiler from adding `site` anew at every step.
#pragma GCC unroll 4
      for (int step = 0; step < 4; ++step) {
        const std::ptrdiff_t offset = step == 0 ? 0 : batch.offsets[step];
        if (near[offset] != 0) return end + step;
        near[offset] = label;
      }
      site += batch.next_offset;
      row = batch.next_row;
    }
    *end = static_cast<Site>(site);
    return end;
  }

  using Offsets [[gnu::vector_size(16)]] = std::int32_t;
  /// Four sites, and the one after them, relative to the first.
  struct Batch {
    Offsets offsets;
    std::ptrdiff_t next_offset;
    const Batch* next_row;
  };

  const Lattice& lattice_;
  std::vector<Batch> batches_;
};

}  // namespace loopworm
