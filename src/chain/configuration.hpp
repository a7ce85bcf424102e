// The saved form of loops, walks and spins. Checkpoints hold it, so it never changes.
//
// The first byte names the form. A trail is the index of its first site, then 3 × its steps + its
// first leg, both as LEB128 numbers, then one bit for each further step, lowest bit first: 0 if the
// leg number rises by one modulo 3, and 1 if by two.
//   1  loops: a trail for each, from its lowest site towards the lower neighbour, by rising site
//   2  walk: one byte, 1 while a lifted walk shrinks, then the trail
//   3  spins: one byte for each site, the angle in 256ths of a turn
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "chain/chain.hpp"
#include "lattice/lattice.hpp"

namespace loopworm {

/// The sites of a loop or a walk, in order.
using Trail = std::vector<Site>;

struct Walk {
  Trail sites;  ///< Starts with site 0, so it is one longer than the walk.
  bool shrinking = false;
};

/// The same bytes whatever the order, starting sites and directions of the loops.
Configuration encode_loops(const Lattice& lattice, std::vector<Trail> loops);
Configuration encode_walk(const Lattice& lattice, const Walk& walk);
Configuration encode_spins(std::span<const std::uint8_t> angles);

/// These throw InvalidConfiguration unless the loops are closed and no site occurs twice.
std::vector<Trail> decode_loops(const Lattice& lattice, std::span<const std::uint8_t> bytes);
Walk decode_walk(const Lattice& lattice, std::span<const std::uint8_t> bytes);
std::span<const std::uint8_t> decode_spins(const Lattice& lattice,
                                           std::span<const std::uint8_t> bytes);

}  // namespace loopworm
