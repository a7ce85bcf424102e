#include "measure/declarations.hpp"

#include <cmath>
#include <numbers>
#include <numeric>

namespace loopworm {
namespace {

using enum Scaling;

template <class Count>
constexpr double real(Count count) {
  return static_cast<double>(count);
}

/// cos 2πt to 1e-11, by its series. A math library's last bit may differ between nodes.
double cosine_of_turns(double turns) {
  constexpr double rounder = 0x1.8p52;  // Adding it leaves no fraction.
  const double half_angle = std::numbers::pi * (turns - ((turns + rounder) - rounder));
  const double square = half_angle * half_angle;
  double series = 1;
#pragma GCC unroll 8
  for (int term = 16; term > 0; term -= 2)
    series = 1 - square * (1.0 / (term * (term + 1))) * series;
  return 1 - 2 * square * series * series;
}

double wrapped_share(const LoopCensus& loops, const Model& model, std::size_t /*k*/) {
  int axes = 0;
  for (const int count : loops.winding_loops) axes += static_cast<int>(count > 0);
  return real(axes) / model.dimension;
}

double loops_in_octave(const LoopCensus& loops, const Model& model, std::size_t k) {
  if (static_cast<int>(k) + 1 < model.octaves) return real(loops.by_octave[k]);
  return std::accumulate(&loops.by_octave[k], loops.by_octave.end(), 0.0);
}

double energy_of(const LoopCensus& loops, const Model& model, std::size_t /*k*/) {
  const Thermodynamics& terms = model.thermodynamics;
  return terms.energy + terms.energy_per_bond * loops.conjugate() / model.sites;
}

/// The specific heat, but for the share of the variance.
double heat_of_bonds(const LoopCensus& loops, const Model& model, std::size_t /*k*/) {
  const Thermodynamics& terms = model.thermodynamics;
  return terms.heat +
         (terms.heat_per_bond * real(loops.bonds) + loops.excess.curvature) / model.sites;
}

double total_winding(const OpenCensus& open, const Model& /*model*/, std::size_t /*k*/) {
  double squares = real(open.squared_windings);
  for (const double periods : open.end_to_end) squares += periods * periods;
  return std::sqrt(squares);
}

double mean_cosine(const OpenCensus& open, const Model& model, std::size_t /*k*/) {
  double sum = 0;
  for (int axis = 0; axis < model.dimension; ++axis) sum += cosine_of_turns(open.end_to_end[axis]);
  return sum / model.dimension;
}

/// A separation between two whole numbers of cells counts for both, more for the nearer. The mean
/// of +k and −k is taken.
template <int Axis>
double slab_share(const OpenCensus& open, const Model& model, std::size_t k) {
  const int cells = model.extent[Axis];
  const double separation = (open.end_to_end[Axis] - std::floor(open.end_to_end[Axis])) * cells;
  const int below = static_cast<int>(separation);
  const auto share_at = [&](int slab) {
    return (below % cells == slab % cells ? below + 1 - separation : 0) +
           ((below + 1) % cells == slab % cells ? separation - below : 0);
  };
  return (share_at(static_cast<int>(k)) + share_at(cells - static_cast<int>(k))) / 2;
}

template <int Axis>
constexpr Declaration two_point_function(std::string_view name) {
  return {.name = name,
          .meaning = "Two-point function of two slabs k cells apart, over its sum",
          .recorded_by = measures_open | measures_distributions,
          .of_open = slab_share<Axis>,
          .length = [](const Model& model) -> std::size_t {
            return Axis < model.dimension ? model.extent[Axis] / 2 + 1 : 0;
          }};
}

Dual variance_of(const Means& m, const Model& /*model*/) { return m[1] - m[0] * m[0]; }

/// Hits for each hit at length 0.
Dual inverse(const Means& m, const Model& /*model*/) { return 1 / m[0]; }
Dual variance_of_inverse(const Means& m, const Model& /*model*/) {
  return (1 - m[0]) / (m[0] * m[0] * m[0]);
}

constexpr std::uint32_t open_loops = measures_open | measures_loops;
constexpr std::uint32_t spin_loops = measures_energy | measures_loops;

// clang-format off
constexpr auto table = std::to_array<Declaration>({
  {.name = "Nb", .meaning = "Occupied bonds", .inputs = {"dNb", "dNb2", "Nb"},
   .formula = [](const Means& m, const Model&) { return m[2]; }, .variance = variance_of, .not_with = "bonds"},
  // `cluster` keeps no last_Nb: it estimates Nb from spins, with another variance.
  {.name = "C", .meaning = "Variance of Nb, per site", .inputs = {"dNb", "dNb2"},
   .formula = [](const Means& m, const Model& model) { return variance_of(m, model) / model.sites; },
   .only_with = "last_Nb", .not_with = "bonds"},
  {.name = "Nb", .meaning = "Occupied bonds", .recorded_by = measures_unlike_bonds,
   .of_loops = [](const LoopCensus& c, const Model&, std::size_t) { return real(c.bonds); }, .column = "bonds"},
  {.name = "C", .meaning = "Variance of Nb, per site", .inputs = {"bonds", "bonds_sq"},
   .formula = [](const Means& m, const Model& model) { return variance_of(m, model) / model.sites; }},

  {"energy", "Energy of the spins per site, in units of the strongest coupling", none, spin_loops, energy_of},
  {.name = "specific_heat", .meaning = "Specific heat of the spins per site, in units of k_B",
   .recorded_by = spin_loops, .of_loops = heat_of_bonds, .column = "heat", .inputs = {"dNb", "dNb2", "heat"},
   .formula = [](const Means& m, const Model& model) {
     return m[2] + model.thermodynamics.heat_per_variance * variance_of(m, model) / model.sites; }},
  {.name = "m2", .meaning = "Squared magnetisation of the spins per site: chi / sites", .scaling = order,
   .inputs = {"chi"}, .formula = [](const Means& m, const Model& model) { return m[0] / model.sites; },
   .only_with = "energy"},

  {"Nl", "Loops", none, measures_loops,
   [](const LoopCensus& c, const Model&, std::size_t) { return real(c.loops); }},
  {"L1", "Length of the longest loop", fractal, measures_loops,
   [](const LoopCensus& c, const Model&, std::size_t) { return real(c.longest); }},
  {"L2", "Sum of the loops' squared lengths, per site", loop_size, measures_loops,
   [](const LoopCensus& c, const Model& model, std::size_t) { return real(c.squared_lengths) / model.sites; }},
  {"W2", "Sum of the loops' squared winding numbers, per axis", dimensionless, measures_loops,
   [](const LoopCensus& c, const Model& model, std::size_t) { return real(c.squared_windings) / model.dimension; }},
  {.name = "W2_axis", .meaning = "Sum of the loops' squared winding numbers along axis k",
   .recorded_by = measures_loops,
   .of_loops = [](const LoopCensus& c, const Model&, std::size_t k) { return real(c.squared_windings_by_axis[k]); },
   .length = [](const Model& model) -> std::size_t { return model.dimension; }},
  {.name = "R", .meaning = "Share of the axes that some loop winds around", .scaling = dimensionless,
   .recorded_by = measures_loops, .of_loops = wrapped_share, .column = "W"},
  {.name = "Ql", .meaning = "<L1>^2 / <L1^2>", .scaling = dimensionless, .inputs = {"L1", "L1_sq"},
   .formula = [](const Means& m, const Model&) { return m[0] * m[0] / m[1]; }},
  {.name = "loops", .meaning = "Loops with a length from 2^k to 2^(k+1) - 1",
   .recorded_by = measures_loops | measures_distributions,
   .of_loops = loops_in_octave,
   .length = [](const Model& model) -> std::size_t { return model.octaves; }},

  {.name = "Wopen", .meaning = "Root of the squared windings of the loops and the open path",
   .scaling = dimensionless, .recorded_by = measures_open, .of_open = total_winding},
  {.name = "Lp", .meaning = "Sites on the open path", .scaling = fractal, .recorded_by = open_loops,
   .of_open = [](const OpenCensus& c, const Model&, std::size_t) { return real(c.path_sites); }},
  {.name = "xi_L", .meaning = "Second-moment correlation length over the side of the box",
   .scaling = dimensionless, .recorded_by = measures_open, .of_open = mean_cosine, .column = "cos",
   .formula = [](const Means& m, const Model&) { return sqrt(1 / m[0] - 1) / (2 * std::numbers::pi); },
   .linear_within = 0.04},
  two_point_function<0>("Gx"),
  two_point_function<1>("Gy"),
  two_point_function<2>("Gz"),

  {"T", "Hits for each return", susceptibility, measures_return_time},
  {"chi", "Susceptibility of the O(n) spins", susceptibility, measures_chi},
  {"chi_face", "Susceptibility of face-cubic spins", susceptibility, measures_cubic_chi},
  {"chi_corner", "Susceptibility of corner-cubic spins", susceptibility, measures_cubic_chi},

  // At n = 0, `rooted` and `returns` both count the hits at length 0.
  {.name = "chi", .meaning = "Susceptibility of the O(n) spins", .scaling = susceptibility,
   .recorded_by = measures_walk, .column = "rooted", .formula = inverse, .variance = variance_of_inverse},
  {.name = "T", .meaning = "Hits for each return", .scaling = susceptibility,
   .recorded_by = measures_walk_time, .column = "returns", .formula = inverse, .variance = variance_of_inverse},
  {.name = "Qb", .meaning = "<Nb>^2 / <Nb^2>", .scaling = dimensionless, .inputs = {"dNb", "dNb2", "Nb"},
   .formula = [](const Means& m, const Model& model) { return m[2] * m[2] / (m[2] * m[2] + variance_of(m, model)); },
   .only_with = "rooted", .not_with = "bonds"},
  {.name = "Qb", .meaning = "<Nb>^2 / <Nb^2>", .scaling = dimensionless, .inputs = {"bonds", "bonds_sq"},
   .formula = [](const Means& m, const Model&) { return m[0] * m[0] / m[1]; }, .only_with = "rooted"},
});
// clang-format on

}  // namespace

std::span<const Declaration> declarations() { return table; }

std::string Declaration::full_column() const {
  return (of_open != nullptr ? "open." : "") + std::string(column.empty() ? name : column);
}

std::string_view scaling_name(Scaling scaling) {
  constexpr auto names = std::to_array<std::string_view>(
      {"none", "dimensionless", "susceptibility", "loop_size", "fractal", "order"});
  return names.at(static_cast<std::size_t>(scaling));
}

}  // namespace loopworm
