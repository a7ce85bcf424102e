// From the declarations: the columns that an engine fills, and the observables that columns give.
#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "measure/declarations.hpp"
#include "stats/sums.hpp"

namespace loopworm {

/// The columns of a chain with these `Measures`.
std::vector<std::string> columns_for(std::uint32_t measures, const Model& model);

/// A declared observable, an element of one, or its slope. It serves sums of one layout.
class Observable {
 public:
  std::string name;
  /// For a slope, the observable that it differentiates.
  std::string slope_of;

  [[nodiscard]] std::string meaning() const;
  [[nodiscard]] bool is_element() const { return declaration_->length != nullptr; }
  /// Of a slope, that of its observable.
  [[nodiscard]] Scaling scaling() const { return declaration_->scaling; }

  /// For an observable that is no slope.
  [[nodiscard]] bool is_linear_within(double mean, double error) const {
    return !(error / std::abs(mean) > declaration_->linear_within);
  }

  /// Not finite where the sums leave it undefined.
  [[nodiscard]] double value(const Sums& sums, const Model& model) const;
  /// The variance of one measurement. Empty for ratios and slopes.
  [[nodiscard]] std::optional<double> variance(const Sums& sums, const Model& model) const;
  /// Whether `Sums::single_measurement` holds all its inputs.
  [[nodiscard]] bool has_single_measurements() const { return has_single_measurements_; }
  /// A position in `Layout::ensembles`.
  [[nodiscard]] std::size_t ensemble() const { return ensemble_; }

 private:
  friend std::vector<Observable> observables_for(const Layout& layout);

  struct Input {
    Layout::Column sum = 0;
    std::optional<Layout::Column> product;
    bool adds_origin = false;
  };

  /// Empty if the layout lacks an input. `element` is "[k]", or nothing.
  static std::optional<Observable> bind(const Declaration& declaration, const Layout& layout,
                                        const std::string& element);
  [[nodiscard]] Means means_of(const Sums& sums, const Model& model) const;
  [[nodiscard]] Dual evaluate(const Means& means, const Model& model) const;
  [[nodiscard]] bool has_slope() const;

  const Declaration* declaration_ = nullptr;
  std::vector<Input> inputs_;
  std::optional<Layout::Column> square_;
  std::size_t ensemble_ = 0;
  bool has_single_measurements_ = true;
};

/// All that the columns give, sorted by `precedes`.
std::vector<Observable> observables_for(const Layout& layout);

/// Of every declared observable and slope; an array has one.
std::vector<std::string> observable_names();

/// What element k of an array means; empty for any other name.
std::string_view meaning_of_array(std::string_view name);

/// "loops[3]", and back to "loops".
std::string element_name(std::string_view array, std::size_t k);
std::string_view stem_of(std::string_view observable);

/// By name, and the elements of an array by their number.
bool precedes(std::string_view observable, std::string_view other);

}  // namespace loopworm
