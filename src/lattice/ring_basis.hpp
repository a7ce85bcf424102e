// Short rings that, with their translates, generate all loop configurations of any torus.
//
// Configurations form a vector space over GF(2), of dimension edges − sites + 1, in which a flip
// adds a ring. On many lattices the shortest rings span only a part of it. So rings are tried by
// rising length, and each is kept if it lies outside the span of those before.
#pragma once

#include "lattice/rings.hpp"

namespace loopworm {

RingMoves ring_basis(const Lattice& lattice);

}  // namespace loopworm
