// A lattice as a value: one cell of a connected, periodic, 3-regular graph.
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
/// A half-edge of a site: 0, 1 or 2.
using Leg = unsigned;

inline constexpr int max_cell_sites = 1000;
inline constexpr int max_edge_offset = 64;
inline constexpr double max_coordinate = 1e30;

/// From site `from` of a cell to site `to` of the cell at `offset`.
struct Edge {
  int from = 0;
  int to = 0;
  Coordinates offset{};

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
};
using Links = std::array<Link, 3>;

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
  /// Throws InvalidCell. The order and the directions of the edges have no influence: a site's legs
  /// are numbered by rising (site, offset) of their far ends. A list that has every edge from both
  /// ends will do too. Messages call the sites by their `labels`, if there are any.
  explicit UnitCell(CellDescription description, const std::vector<std::string>& labels = {});

  /// A cell that keeps the given legs, and that its name identifies. `description` needs `sites`,
  /// which here give `positions` too. Its sites are all equivalent, and its shortest rings generate
  /// all loops that do not wind.
  static UnitCell classic(CellDescription description, std::vector<Links> links, Tiling tiling);

  /// Has passed `printable`.
  [[nodiscard]] const std::string& name() const;
  [[nodiscard]] UnitCell renamed(std::string name) const;
  /// What a replica's identity holds: "graph:" and 32 hex digits, XXH3-128 of the sorted edges, or
  /// the name of a classic cell. Stores depend on it: it never changes.
  [[nodiscard]] const std::string& id() const;
  [[nodiscard]] bool is_classic() const;

  [[nodiscard]] int dimension() const;
  [[nodiscard]] int sites() const;
  [[nodiscard]] const Link& link(int site, Leg leg) const;
  /// The largest |offset| along each axis.
  [[nodiscard]] const Coordinates& reach() const;
  /// In units of the cell's vectors, each the mean of its neighbours', with site 0 at the origin.
  /// They follow from the graph alone, with the same bits on every machine, so observables use
  /// them.
  [[nodiscard]] const std::vector<Position>& positions() const;
  /// With sorted edges, and with `vectors` and `sites` filled in where the file had none.
  [[nodiscard]] const CellDescription& description() const;

  [[nodiscard]] const Tiling& tiling() const;
  /// The cells of a torus along each axis.
  [[nodiscard]] Coordinates extent(int L) const;
  [[nodiscard]] double torus_sites(int L) const;
  /// From this L on, no edge of a torus joins a site to itself, and no two join the same sites.
  [[nodiscard]] int smallest_L() const;
  /// L is a multiple of this.
  [[nodiscard]] int step_of_L() const;
  /// At most 1024, with at most 2^30 sites, and so that the chains' arrays have under 2^31 entries:
  /// bit_ceil(sites()) for each of (extent + 2 reach + 2) cells along every axis.
  [[nodiscard]] int largest_L() const;

  /// Names and pictures do not count.
  friend bool operator==(const UnitCell& a, const UnitCell& b) { return a.id() == b.id(); }

 private:
  struct Data;
  explicit UnitCell(std::shared_ptr<const Data> data);
  std::shared_ptr<const Data> data_;
};

}  // namespace loopworm
