// A lattice as a value: one cell of a connected, periodic graph with a coupling on each edge,
// and the shape of the tori that it fills.
#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace loopworm {

/// In two dimensions the third entry is unused: 0 for a place or an offset, 1 for an extent.
using Coordinates = std::array<int, 3>;
using Position = std::array<double, 3>;
/// A half-edge of a site, counted from 0.
using Leg = unsigned;

inline constexpr int max_cell_sites = 32768;
inline constexpr int max_cell_edges = 500'000;
/// So a leg fits in a byte, with one value to spare.
inline constexpr unsigned max_degree = 255;
inline constexpr int max_edge_offset = 64;
inline constexpr double max_coordinate = 1e30;
/// |J| is 0, or lies between this and its inverse.
inline constexpr double max_coupling = 1e100;
inline constexpr int max_aspect = 1024;
/// The cells of a torus along one axis.
inline constexpr int max_extent = 16384;

/// From site `from` of a cell to site `to` of the cell at `offset`.
struct Edge {
  int from = 0;
  int to = 0;
  Coordinates offset{};
  /// J, with its sign, in the lattice's unit. Positive is ferromagnetic, and 0 is no bond.
  double coupling = 1;

  friend bool operator==(const Edge&, const Edge&) = default;
};

/// What a lattice file says.
struct CellDescription {
  std::string name;
  int dimension = 0;
  /// Each edge once, from either end. Sites count from 0.
  std::vector<Edge> edges = {};
  /// For pictures alone, and both may be empty: one for each axis, and one for each site in units
  /// of the vectors.
  std::vector<Position> vectors = {};
  std::vector<Position> sites = {};
  /// Of the couplings: one of `energy_units`, or empty.
  std::string unit = {};
};

/// The message is the cause. A reader adds the line of the edge.
class InvalidCell : public std::runtime_error {
 public:
  explicit InvalidCell(const std::string& cause, std::optional<std::size_t> its_edge = {})
      : std::runtime_error(cause), edge(its_edge) {}
  InvalidCell(const std::string& cause, std::string its_key)
      : std::runtime_error(cause), key(std::move(its_key)) {}

  std::optional<std::size_t> edge;  ///< A position in `CellDescription::edges`.
  std::string key = "edges";        ///< The member of `CellDescription` that is at fault.
};

/// Where a leg leads, and by which leg it enters there.
struct Link {
  int site = 0;
  Coordinates offset{};
  Leg arrival = 0;
  /// |J| / J_max, in (0, 1].
  double strength = 1;
};
using Links = std::vector<Link>;

/// How cells fill a torus. Only the hydrogen-peroxide and honeycomb lattices differ from the
/// default, because their L and their stored site indices count on a grid of sites.
struct Tiling {
  /// The torus has L / span cells along each axis, so L is a multiple of each span.
  Coordinates span = {1, 1, 1};
  /// The cell's sites as a block of that grid, x fastest. By default a row.
  Coordinates block = {0, 1, 1};
};

/// Immutable, and cheap to copy.
class UnitCell {
 public:
  /// Throws InvalidCell, also for frustrated couplings. The order and the directions of the edges
  /// have no influence: a site's legs are numbered by rising (site, offset) of their far ends. A
  /// list that has every edge from both ends will do too. Messages call the sites by their
  /// `labels`, if there are any.
  explicit UnitCell(CellDescription description, const std::vector<std::string>& labels = {});

  /// A cell that keeps the given legs, and that its name identifies. `description` needs `sites`,
  /// which here give `positions` too. Its sites are all equivalent, and its shortest rings generate
  /// all loops that do not wind.
  static UnitCell classic(CellDescription description, std::vector<Links> links, Tiling tiling);

  /// Has passed `printable`. An aspect adds an ending such as ":2x2x1".
  [[nodiscard]] const std::string& name() const;
  /// The new name is without that ending.
  [[nodiscard]] UnitCell renamed(std::string name) const;
  /// What a replica's identity holds: "graph:" and 32 hex digits, XXH3-128 of the sorted edges with
  /// their couplings and unit, or the name of a classic cell. An aspect adds the same ending as to
  /// the name. Stores depend on it: it never changes.
  [[nodiscard]] const std::string& id() const;
  [[nodiscard]] bool is_classic() const;

  [[nodiscard]] int dimension() const;
  [[nodiscard]] int sites() const;
  [[nodiscard]] const Link& link(int site, Leg leg) const;
  [[nodiscard]] const Links& links(int site) const;
  /// The legs of a site. An edge to its own image gives it two.
  [[nodiscard]] unsigned degree(int site) const;
  [[nodiscard]] unsigned largest_degree() const;
  [[nodiscard]] double mean_degree() const;
  /// Every site has three legs.
  [[nodiscard]] bool is_trivalent() const;
  /// The largest |offset| along each axis.
  [[nodiscard]] const Coordinates& reach() const;
  /// In units of the cell's vectors, each the mean of its neighbours', with site 0 at the origin.
  /// They follow from the graph alone, with the same bits on every machine, so observables use
  /// them.
  [[nodiscard]] const std::vector<Position>& positions() const;
  /// With sorted edges, and with `vectors` and `sites` filled in where the file had none. Its name
  /// is the one first given.
  [[nodiscard]] const CellDescription& description() const;

  /// Every strength is 1.
  [[nodiscard]] bool has_equal_couplings() const;
  /// J_max = max |J|, in the unit of J.
  [[nodiscard]] double strongest_coupling() const;
  /// J_max in the unit of T: kelvin if the lattice names a unit, and otherwise the unit of J.
  [[nodiscard]] double temperature_scale() const;
  /// Some J is negative, and flipping some spins makes all positive: a ferromagnet in disguise.
  [[nodiscard]] bool is_staggered() const;

  /// A torus has aspect × L / span cells along each axis.
  [[nodiscard]] const Coordinates& aspect() const;
  /// Replaces the aspect. In two dimensions its third entry is 1, or 0. Throws InputError.
  [[nodiscard]] UnitCell with_aspect(Coordinates aspect) const;
  [[nodiscard]] UnitCell without_aspect() const { return with_aspect({1, 1, 1}); }

  [[nodiscard]] const Tiling& tiling() const;
  /// The cells of a torus along each axis.
  [[nodiscard]] Coordinates extent(int L) const;
  [[nodiscard]] double torus_sites(int L) const;
  /// From this L on, no edge of a torus joins a site to itself, and no two join the same sites.
  [[nodiscard]] int smallest_L() const;
  /// L is a multiple of this, which is 2 for a classic cell, and where the flips of a staggered one
  /// need it.
  [[nodiscard]] int step_of_L() const;
  /// At most 1024, with at most 2^30 sites and `max_extent` cells along an axis, and so that the
  /// chains' arrays have under 2^31 entries: bit_ceil(sites()) for each of (extent + 2 reach + 2)
  /// cells along every axis.
  [[nodiscard]] int largest_L() const;
  /// Why there is no torus of this size, and what to do, in whole sentences.
  [[nodiscard]] std::optional<std::string> size_problem(int L) const;

  /// Names and pictures do not count.
  friend bool operator==(const UnitCell& a, const UnitCell& b) { return a.id() == b.id(); }

 private:
  struct Graph;
  struct Shape;
  UnitCell(std::shared_ptr<const Graph> graph, std::string name, const Coordinates& aspect);
  void set_shape(std::string name, const Coordinates& aspect);

  std::shared_ptr<const Graph> graph_;
  std::shared_ptr<const Shape> shape_;
};

}  // namespace loopworm
