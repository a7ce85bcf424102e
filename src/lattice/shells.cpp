#include "lattice/shells.hpp"

#include <algorithm>
#include <climits>
#include <utility>

#include "lattice/cell_graph.hpp"

namespace loopworm {
namespace {

/// The sites at one distance from a centre. Their neighbours lie at most one step nearer or
/// further.
class Shell {
 public:
  Shell(const UnitCell& cell, int site) : cell_(cell), sites_{{site, {}}} {}

  [[nodiscard]] int size() const { return static_cast<int>(sites_.size()); }

  /// The steps that growing takes.
  [[nodiscard]] std::size_t legs() const {
    std::size_t count = 0;
    for (const Image& image : sites_) count += cell_.degree(image.first);
    return count;
  }

  /// Moves one step outwards. Returns the length of the shortest closed path that the step shows,
  /// or INT_MAX: 2 r + 1 for an edge within shell r, and 2 r + 2 for two ways to the next.
  int grow() {
    bool has_inner_edge = false;
    std::vector<Image> outer;
    for (const auto& [site, place] : sites_) {
      for (const Link& link : cell_.links(site)) {
        const Image next = {link.site, shifted(place, link.offset)};
        if (std::binary_search(sites_.begin(), sites_.end(), next)) {
          has_inner_edge = true;
        } else if (!std::binary_search(inner_.begin(), inner_.end(), next)) {
          outer.push_back(next);
        }
      }
    }
    std::sort(outer.begin(), outer.end());
    const std::size_t ways = outer.size();
    outer.erase(std::unique(outer.begin(), outer.end()), outer.end());
    inner_ = std::exchange(sites_, std::move(outer));
    ++radius_;
    if (has_inner_edge) return 2 * radius_ - 1;
    return ways > sites_.size() ? 2 * radius_ : INT_MAX;
  }

 private:
  using Image = std::pair<int, Coordinates>;

  const UnitCell& cell_;
  /// Both are sorted.
  std::vector<Image> inner_;
  std::vector<Image> sites_;
  int radius_ = 0;
};

}  // namespace

std::vector<int> coordination_sequence(const UnitCell& cell, int site, int shells) {
  std::vector<int> sizes;
  for (Shell shell(cell, site); std::ssize(sizes) < shells; sizes.push_back(shell.size())) {
    shell.grow();
  }
  return sizes;
}

std::vector<std::vector<int>> coordination_sequences(const UnitCell& cell) {
  const std::size_t steps_a_site = 5'000'000 / static_cast<std::size_t>(cell.sites());
  std::size_t shells = 10;
  std::vector<std::vector<int>> sequences(cell.sites());
  for (int site = 0; site < cell.sites(); ++site) {
    std::vector<int>& sizes = sequences[site];
    Shell shell(cell, site);
    for (std::size_t steps = 0; sizes.size() < shells; sizes.push_back(shell.size())) {
      steps += shell.legs();
      if (steps > steps_a_site && !sizes.empty()) break;
      shell.grow();
    }
    shells = sizes.size();
  }
  for (std::vector<int>& sizes : sequences) sizes.resize(shells);
  return sequences;
}

int girth(const UnitCell& cell) {
  int shortest = INT_MAX;
  for (int site = 0; site < cell.sites(); ++site) {
    // A ring without a branch would be cut off from the rest.
    if (cell.degree(site) < 3) continue;
    Shell shell(cell, site);
    for (int radius = 0; 2 * radius + 1 < shortest; ++radius) {
      shortest = std::min(shortest, shell.grow());
    }
  }
  return shortest;
}

}  // namespace loopworm
