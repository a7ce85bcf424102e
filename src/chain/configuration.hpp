// The saved form of loops, walks and spins. Checkpoints hold it, so it never changes.
//
// The first byte names the form. A trail is the index of its first site, then 3 × its steps + its
// first leg, both as LEB128 numbers, then one bit for each further step, lowest bit first: 0 if it
// leaves its site by the leg after the one it entered by, modulo 3, and 1 if by the other.
//   1  loops: a trail for each, from its lowest site towards the lower neighbour, by rising site
//   2  walk: one byte, 1 while a lifted walk shrinks, then the trail
//   3  spins: one byte for each site, the angle in 256ths of a turn
//   4  a count that the chain chose for itself, as a LEB128 number, then any other form
//   5, 6  the general engine's loops and walk: see engines/general/saved_strands.hpp
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "chain/chain.hpp"
#include "lattice/lattice.hpp"

namespace loopworm {

/// The sites of a loop or a walk, in order.
using Trail = std::vector<Site>;

struct Walk {
  Trail sites;  ///< Starts in cell 0, and it is one longer than the walk.
  bool shrinking = false;
};

/// Gives the same bytes whatever the order, starting sites and directions of the loops.
class LoopEncoder {
 public:
  explicit LoopEncoder(const Lattice& lattice) : lattice_(lattice) {}

  void add(std::span<const Site> loop);
  [[nodiscard]] Configuration finish();

 private:
  struct Entry {
    std::uint32_t lowest_index;
    std::uint32_t bytes;
    std::size_t first_byte;
  };

  const Lattice& lattice_;
  Trail closed_;
  Configuration trails_;
  std::vector<Entry> entries_;
};

Configuration encode_loops(const Lattice& lattice, const std::vector<Trail>& loops);
Configuration encode_walk(const Lattice& lattice, const Walk& walk);
Configuration encode_spins(std::span<const std::uint8_t> angles);
Configuration encode_counted(std::uint64_t count, std::span<const std::uint8_t> configuration);

/// These throw InvalidConfiguration unless the loops are closed and no site occurs twice. The first
/// does so before it visits any loop, and holds one at a time.
void for_each_saved_loop(const Lattice& lattice, std::span<const std::uint8_t> bytes,
                         const std::function<void(const Trail&)>& visit);
std::vector<Trail> decode_loops(const Lattice& lattice, std::span<const std::uint8_t> bytes);
Walk decode_walk(const Lattice& lattice, std::span<const std::uint8_t> bytes);
std::span<const std::uint8_t> decode_spins(const Lattice& lattice,
                                           std::span<const std::uint8_t> bytes);

struct CountedConfiguration {
  std::uint64_t count = 0;  ///< 0 for the forms that have none.
  std::span<const std::uint8_t> bytes;
};
CountedConfiguration decode_counted(std::span<const std::uint8_t> bytes);

/// On a classic lattice all sites are alike, and a walk starts at site 0. On any other it starts
/// at any site of cell 0.
inline unsigned root_kinds(const Lattice& lattice) {
  return lattice.cell().is_classic() ? 1 : lattice.kinds();
}

}  // namespace loopworm
