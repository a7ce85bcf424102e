// Spin systems as spins: unit vectors with the weight exp(Σ |J| s·s′ / T), and no loops at all.
//
// These give chi, m2, energy, specific_heat, xi_L and the two-point function, and Nb. For the spin
// model C follows too, and for n ≥ 2 the squared windings, from the response to a twist.
#pragma once

#include "chain/sampling.hpp"
#include "general/torus.hpp"

namespace loopworm::reference {

/// A sum over all spins at n = 1, and a product of quadrature rules at n = 2 and 3. Those take
/// `nodes` angles around a circle, and half as many latitudes.
Values integrate_spins(const ChainPoint& point, int nodes = 20);

/// For a whole number n ≥ 2. An update turns one spin in the plane of two components.
sampling::Measurements metropolis(const ChainPoint& point, double updates);

}  // namespace loopworm::reference
