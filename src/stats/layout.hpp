// The columns of a bin. Their names alone say how they add up, so a part needs no other key.
//
//   measurements   how many measurements the sums run over
//   Nb_origin      the bin's own origin of dNb = Nb − Nb_origin, which keeps variances accurate
//   dNb dNb2 dNb3  Σ dNb, Σ dNb², Σ dNb³
//   X  X_sq        Σ X, Σ X²
//   X_dNb          Σ X·dNb, for slopes
//   last_X         one measurement of X. Over many bins these give the variance of a single
//                  measurement of any ratio or slope, and so its tau_int
//
// Such a group of columns is an ensemble. That of the closed configurations has no prefix; any
// other has one, as in `open.measurements`. Columns outside every ensemble just add up.
#pragma once

#include <array>
#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

namespace loopworm {

/// Columns with this prefix are sums whose expectation is exactly zero.
inline constexpr std::string_view control_prefix = "control.";

class Layout {
 public:
  using Column = std::size_t;

  struct Ensemble {
    std::string prefix;
    Column count = 0;
    Column origin = 0;
    std::array<std::optional<Column>, 3> moments = {};
    /// The columns X_dNb, each with its X.
    std::vector<std::pair<Column, Column>> products = {};
    std::optional<Column> last_bonds = {};
    /// The columns X and X_sq that have a last_X, each with that and its power.
    std::vector<std::tuple<Column, Column, int>> singles = {};
  };

  explicit Layout(std::vector<std::string> names);

  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  [[nodiscard]] std::size_t size() const { return names_.size(); }
  [[nodiscard]] std::optional<Column> find(std::string_view name) const;
  /// Throws std::out_of_range.
  [[nodiscard]] Column at(std::string_view name) const;

  [[nodiscard]] const std::vector<Ensemble>& ensembles() const { return ensembles_; }
  /// Null where the column belongs to none.
  [[nodiscard]] const Ensemble* ensemble_of(std::string_view name) const;
  /// The column of Σ X·dNb, given X.
  [[nodiscard]] std::optional<Column> product_of(std::string_view name) const;
  /// All columns but the origins and the single measurements.
  [[nodiscard]] const std::vector<Column>& additive() const { return additive_; }
  [[nodiscard]] const std::vector<Column>& controls() const { return controls_; }

  friend bool operator==(const Layout& a, const Layout& b) { return a.names_ == b.names_; }

 private:
  void classify(Column column);

  std::vector<std::string> names_;
  std::map<std::string, Column, std::less<>> columns_;
  std::vector<Ensemble> ensembles_;
  std::vector<Column> additive_;
  std::vector<Column> controls_;
};

/// "open." of "open.Lp"; empty for a column of the closed configurations.
std::string_view prefix_of(std::string_view column);

/// Appends those of `more` that `names` lacks.
void unite_names(std::vector<std::string>& names, const std::vector<std::string>& more);

}  // namespace loopworm
