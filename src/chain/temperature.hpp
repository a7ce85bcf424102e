// The temperature of a spin system, and the weight x of its strongest bond:
// x = tanh(J_max / T) for the loops of the Ising model, and x = J_max / (n T) for spins.
#pragma once

#include <optional>

#include "chain/chain_point.hpp"

namespace loopworm {

/// For a spin system, whose own x has no say. Rounded as every x is.
double x_at_temperature(const ChainPoint& point, double temperature);

/// In the unit of J, or in kelvin if the lattice names a unit. Of the temperatures that give the
/// point's x, it is the one with the fewest digits, so a typed one comes back as it was typed.
/// Empty for a model without a temperature, and for the Ising model's loops at x ≥ 1.
std::optional<double> temperature_of(const ChainPoint& point);

}  // namespace loopworm
