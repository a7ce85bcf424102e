#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

#include "chain/point_fields.hpp"
#include "lattice/built_in.hpp"
#include "loopworm/point.hpp"
#include "measure/census.hpp"

namespace loopworm {

/// The members of `Point`, with the lattice itself in place of its name.
struct ChainPointFields {
  UnitCell lattice = built_in_lattices().front();
  std::string algorithm = Point().algorithm;
  double n = 1;
  double x = 0;
  int L = 0;
  ModelKind model = ModelKind::loop;
  std::optional<double> intersection = std::nullopt;

  friend bool operator==(const ChainPointFields&, const ChainPointFields&) = default;
};
static_assert(HasOnlyListedFields<ChainPointFields>, "add the new member to for_each_point_field");

/// Equal graphs are equal whatever they are called.
struct ChainPoint : ChainPointFields {
  ChainPoint() = default;
  ChainPoint(UnitCell cell, std::string its_algorithm, double its_n, double its_x, int its_L)
      : ChainPointFields{std::move(cell), std::move(its_algorithm), its_n, its_x, its_L} {}
  ChainPoint(std::string_view built_in, std::string its_algorithm, double its_n, double its_x,
             int its_L)
      : ChainPoint(built_in_lattice(built_in), std::move(its_algorithm), its_n, its_x, its_L) {}
  ChainPoint(UnitCell cell, const Point& point) : ChainPointFields{std::move(cell)} {
    copy_fields(point, *this);
  }

  [[nodiscard]] Point named() const {
    Point point{lattice.name()};
    copy_fields(*this, point);
    return point;
  }
  [[nodiscard]] double sites() const { return lattice.torus_sites(L); }
  /// Whether the point has a temperature: spins, or the loops that are the Ising model.
  [[nodiscard]] bool is_spin_system() const {
    return model == ModelKind::spin || (n == 1 && !intersection);
  }

  friend bool operator==(const ChainPoint&, const ChainPoint&) = default;
  friend bool operator<(const ChainPoint& a, const ChainPoint& b) { return point_precedes(a, b); }

 private:
  /// All but the lattice.
  template <class From, class To>
  static void copy_fields(const From& from, To& to) {
    for_each_point_field([&](const PointField& /*field*/, auto of) {
      if constexpr (std::is_same_v<decltype(of(from)), decltype(of(std::as_const(to)))>)
        of(to) = of(from);
    });
  }
};

Model model_of(const ChainPoint& point);

}  // namespace loopworm
