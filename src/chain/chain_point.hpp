#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>

#include "lattice/built_in.hpp"
#include "loopworm/point.hpp"
#include "measure/census.hpp"

namespace loopworm {

/// A `Point` that holds its lattice and not just a name. Equal graphs are equal whatever they are
/// called.
struct ChainPoint {
  ChainPoint() = default;
  ChainPoint(UnitCell cell, std::string its_algorithm, double its_n, double its_x, int its_L)
      : lattice(std::move(cell)),
        algorithm(std::move(its_algorithm)),
        n(its_n),
        x(its_x),
        L(its_L) {}
  ChainPoint(std::string_view built_in, std::string its_algorithm, double its_n, double its_x,
             int its_L)
      : ChainPoint(built_in_lattice(built_in), std::move(its_algorithm), its_n, its_x, its_L) {}

  UnitCell lattice = built_in_lattices().front();
  std::string algorithm = Point().algorithm;
  double n = 1;
  double x = 0;
  int L = 0;
  ModelKind model = ModelKind::loop;
  std::optional<double> intersection = std::nullopt;

  [[nodiscard]] Point named() const {
    return {lattice.name(), algorithm, n, x, L, model, intersection};
  }
  [[nodiscard]] double sites() const { return lattice.torus_sites(L); }
  /// Whether the point has a temperature: spins, or the loops that are the Ising model.
  [[nodiscard]] bool is_spin_system() const {
    return model == ModelKind::spin || (n == 1 && !intersection);
  }

  friend bool operator==(const ChainPoint&, const ChainPoint&) = default;
  friend bool operator<(const ChainPoint& a, const ChainPoint& b) {
    return std::tie(a.lattice.id(), a.algorithm, a.n, a.x, a.L, a.model, a.intersection) <
           std::tie(b.lattice.id(), b.algorithm, b.n, b.x, b.L, b.model, b.intersection);
  }
};

inline Model model_of(const ChainPoint& point) {
  return {point.x, point.sites(), point.lattice.dimension(), point.lattice.extent(point.L)};
}

}  // namespace loopworm
