// Runs of growth, four steps from one table entry. The sites ahead follow from the random bits
// alone, so their loads overlap, and the only unpredictable branch is the one that ends the run.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <vector>

#include "chain/engines/directed/marks.hpp"
#include "chain/engines/directed/site_stack.hpp"
#include "chain/prefetch.hpp"
#include "lattice/lattice.hpp"
#include "random/generator.hpp"

namespace loopworm {

/// The head is about to enter `site` by `leg`.
struct Heading {
  Site site;
  Leg leg;
};

class Grower {
 public:
  /// A stretch takes its turns from one word.
  static constexpr unsigned stretch = 64;

  /// Slots share rows of the table if they agree in kind and modulo `period`, a power of two.
  explicit Grower(const Lattice& lattice, unsigned period = 1)
      : lattice_(lattice),
        slot_mask_(std::max(std::bit_ceil(lattice.kinds()), period) - 1),
        batches_(std::size_t{std::max(lattice.kinds(), period)} * 3 * 16) {
    for (Site slot = 0; slot < std::max(lattice.kinds(), period); ++slot) {
      if (lattice.kind_of(slot) >= lattice.kinds()) continue;
      for (Leg entry = 0; entry < 3; ++entry) {
        for (unsigned bits = 0; bits < 16; ++bits) {
          Batch& batch = batches_[row_of({slot, entry}) + bits];
          Heading head = {slot, entry};
          for (unsigned step = 0; step < 4; ++step) {
            batch.offsets[step] = static_cast<std::int32_t>(head.site - slot);
            batch.bits[step] = BitMarks::bit_of(head.site);
            const Leg exit = turn(head.leg, bits >> step & 1U);
            head = {head.site + lattice.step(head.site, exit), lattice.arrival(head.site, exit)};
          }
          batch.next_offset = static_cast<std::int32_t>(head.site - slot);
          batch.next_row = &batches_[row_of(head)];
        }
      }
    }
  }

  Grower(const Grower&) = delete;
  Grower& operator=(const Grower&) = delete;
  ~Grower() = default;

  template <class Marks>
  [[nodiscard]] Heading leave(Marks marks, Site site, Leg leg) const {
    const Site next = site + lattice_.step(site, leg);
    if (!marks.is_ghost(next)) [[likely]] {
      return {next, lattice_.arrival(site, leg)};
    }
    return {lattice_.beyond_face(site, leg), lattice_.arrival(site, leg)};
  }

  /// Marks up to `allowed` empty sites and appends them to `path`, whose index -1 must hold the
  /// site that the head comes from if it is empty. Returns the site that the head did not take.
  template <class Marks>
  [[gnu::always_inline]] Site grow(Marks marks, SiteStack& path, Heading head,
                                   std::uint64_t allowed, Generator& random) const {
    while (true) {
      Site* const begin = path.room_for(stretch + 1);
      const std::uint64_t most = std::min<std::uint64_t>(allowed, stretch);
      Site* end = take_stretch(marks, begin, begin + most, head, random());
      if (end >= begin + most) [[unlikely]] {
        while (end != begin + most) marks.release(*--end);
      } else if (!marks.is_ghost(*end)) {
        path.set_end(end);
        return *end;
      }
      path.set_end(end);
      allowed -= end - begin;
      head = leave(marks, end[-1], lattice_.leg_between(end[-1], *end));
      if (allowed == 0) return head.site;
    }
  }

  /// The labels of the first steps that `grow` will take with these turns, if nothing stops it. The
  /// processor itself runs only a part of that way ahead of a load that waits.
  template <class Label>
  void prefetch(const Label* labels, Heading head, std::uint64_t turns, unsigned steps) const {
    const Batch* row = &batches_[row_of(head)];
    std::ptrdiff_t site = head.site;
    for (unsigned taken = 0; taken < steps; taken += 4, turns >>= 4U) {
      const Batch& batch = row[turns & 15U];
#pragma GCC unroll 3
      for (int step = 1; step < 4; ++step) prefetch_at(labels, site + batch.offsets[step]);
      site += batch.next_offset;
      prefetch_at(labels, site);
      row = batch.next_row;
    }
  }

 private:
  [[nodiscard]] unsigned row_of(Heading head) const {
    return ((head.site & slot_mask_) * 3 + head.leg) * 16;
  }

  /// Returns the new end, up to three sites beyond `limit`, and leaves the next site there.
  template <class Marks>
  [[gnu::always_inline]] Site* take_stretch(Marks marks, Site* end, const Site* limit, Heading head,
                                            std::uint64_t turns) const {
    const Batch* row = &batches_[row_of(head)];
    std::ptrdiff_t site = head.site;
    for (; end < limit; end += 4, turns >>= 4U) {
      const Batch& batch = row[turns & 15U];
      const Offsets sites = batch.offsets + static_cast<std::int32_t>(site);
      std::memcpy(end, &sites, sizeof sites);
      const Marks near = marks.from(site);
#pragma GCC unroll 4
      for (int step = 0; step < 4; ++step) {
        const std::ptrdiff_t offset = step == 0 ? 0 : batch.offsets[step];
        if (!near.take(offset, batch.bits[step])) return end + step;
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
    std::int32_t next_offset;
    std::array<std::uint8_t, 4> bits;  ///< For `BitMarks`.
    const Batch* next_row;
  };

  const Lattice& lattice_;
  unsigned slot_mask_;
  std::vector<Batch> batches_;
};

}  // namespace loopworm
