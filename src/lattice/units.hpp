// The units of energy that a lattice may name for its couplings.
#pragma once

#include <array>
#include <string_view>

namespace loopworm {

struct EnergyUnit {
  std::string_view name;
  double kelvin;
};

/// k_B and e are exact in the SI. The Rydberg energy is CODATA's, of 2022.
inline constexpr double boltzmann_constant = 1.380649e-23;
inline constexpr double kelvin_per_eV = 1.602176634e-19 / boltzmann_constant;
inline constexpr std::array<EnergyUnit, 5> energy_units = {
    {{"K", 1},
     {"meV", 1e-3 * kelvin_per_eV},
     {"eV", kelvin_per_eV},
     {"mRy", 13.605693122990e-3 * kelvin_per_eV},
     {"J", 1 / boltzmann_constant}}};

}  // namespace loopworm
