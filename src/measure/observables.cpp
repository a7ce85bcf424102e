#include "measure/observables.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <tuple>

#include "measure/controls.hpp"

namespace loopworm {
namespace {

constexpr double unknown_slope = std::numeric_limits<double>::quiet_NaN();

std::string slope_name(std::string_view name) { return 'd' + std::string(name) + "_dx"; }

bool enters_a_slope(std::string_view column) {
  return std::ranges::any_of(declarations(), [&](const Declaration& declaration) {
    return declaration.scaling != Scaling::none &&
           std::ranges::find(declaration.inputs, column) != declaration.inputs.end();
  });
}

std::vector<std::string> columns_of_quantity(const Declaration& declaration, bool knows_bonds,
                                             const Model& model) {
  const std::string column = declaration.full_column();
  std::vector<std::string> names;
  if (declaration.length != nullptr) {
    for (std::size_t k = 0; k < declaration.length(model); ++k) {
      names.push_back(element_name(column, k));
    }
    return names;
  }
  names.push_back(column);
  if (declaration.formula == nullptr) names.push_back(column + "_sq");
  if (!knows_bonds || (declaration.scaling == Scaling::none && !enters_a_slope(column)))
    return names;
  names.push_back(column + "_dNb");
  if (enters_a_slope(column + "_sq")) names.push_back(column + "_sq_dNb");
  if (declaration.of_loops != nullptr || declaration.of_open != nullptr) {
    names.push_back(std::string(column).insert(prefix_of(column).size(), "last_"));
  }
  return names;
}

}  // namespace

std::vector<std::string> columns_for(std::uint32_t measures, const Model& model) {
  std::vector<std::string> names = {"measurements", "hits", "updates", "Nb_origin", "dNb", "dNb2"};
  const bool knows_bonds = (measures & (measures_loops | measures_walk)) != 0;
  if ((measures & measures_walk) != 0) names.emplace_back("dNb3");
  if (knows_bonds) names.emplace_back("last_Nb");
  if ((measures & measures_open) != 0) {
    unite_names(names, {"open.measurements", "open.Nb_origin", "open.dNb", "open.last_Nb"});
    using Names = std::span<const std::string_view>;
    const bool is_general = (measures & measures_general_controls) != 0;
    for (const auto control : is_general ? Names(general_control_names) : Names(control_names)) {
      names.push_back(std::string(control_prefix).append(control));
    }
    if (is_general) names.emplace_back("runs");
  }
  for (const Declaration& declaration : declarations()) {
    if (declaration.recorded_by == 0 || (declaration.recorded_by & ~measures) != 0) continue;
    unite_names(names, columns_of_quantity(declaration, knows_bonds, model));
  }
  return names;
}

std::optional<Observable> Observable::bind(const Declaration& declaration, const Layout& layout,
                                           const std::string& element) {
  if (!declaration.only_with.empty() && !layout.find(declaration.only_with)) return std::nullopt;
  if (!declaration.not_with.empty() && layout.find(declaration.not_with)) return std::nullopt;
  std::vector<std::string> inputs;
  for (const std::string_view input : declaration.inputs) {
    if (!input.empty()) inputs.emplace_back(input);
  }
  if (inputs.empty()) inputs.push_back(declaration.full_column() + element);
  const Layout::Ensemble* ensemble = layout.ensemble_of(inputs.front());
  if (ensemble == nullptr || !ensemble->moments[0]) return std::nullopt;

  Observable observable;
  observable.name = std::string(declaration.name) + element;
  observable.declaration_ = &declaration;
  observable.ensemble_ = static_cast<std::size_t>(ensemble - layout.ensembles().data());
  observable.has_single_measurements_ = ensemble->last_bonds.has_value();
  if (declaration.formula == nullptr) observable.square_ = layout.find(inputs.front() + "_sq");
  for (const std::string& input : inputs) {
    const std::string column = input == "Nb" ? "dNb" : input;
    const auto sum = layout.find(column);
    if (!sum) return std::nullopt;
    observable.inputs_.push_back({*sum, layout.product_of(column), input == "Nb"});
    observable.has_single_measurements_ &=
        column.starts_with("dNb") ||
        std::ranges::any_of(ensemble->singles,
                            [&](const auto& single) { return std::get<0>(single) == *sum; });
  }
  return observable;
}

/// d<X>/dx = cov(X, Nb) / x.
Means Observable::means_of(const Sums& sums, const Model& model) const {
  const Layout::Ensemble& ensemble = sums.layout->ensembles()[ensemble_];
  const double count = sums.values[ensemble.count];
  const double offset = sums.values[ensemble.moments[0].value_or(0)] / count;
  Means means;
  for (std::size_t i = 0; i < inputs_.size(); ++i) {
    const auto& [sum, product, adds_origin] = inputs_[i];
    const double mean = sums.values[sum] / count;
    means[i] = {
        mean + (adds_origin ? sums.values[ensemble.origin] : 0),
        product ? (sums.values[*product] / count - mean * offset) / model.x : unknown_slope};
  }
  return means;
}

Dual Observable::evaluate(const Means& means, const Model& model) const {
  return declaration_->formula != nullptr ? declaration_->formula(means, model) : means[0];
}

bool Observable::has_slope() const {
  return scaling() != Scaling::none &&
         std::ranges::all_of(inputs_, [](const Input& input) { return input.product.has_value(); });
}

double Observable::value(const Sums& sums, const Model& model) const {
  const Dual result = evaluate(means_of(sums, model), model);
  return slope_of.empty() || !std::isfinite(result.value) ? result.value : result.slope;
}

std::optional<double> Observable::variance(const Sums& sums, const Model& model) const {
  if (!slope_of.empty()) return std::nullopt;
  const Means means = means_of(sums, model);
  if (declaration_->variance != nullptr) return declaration_->variance(means, model).value;
  if (!square_) return std::nullopt;
  const double count = sums.values[sums.layout->ensembles()[ensemble_].count];
  return sums.values[*square_] / count - means[0].value * means[0].value;
}

std::string Observable::meaning() const {
  return slope_of.empty() ? std::string(declaration_->meaning) : "Slope in x of " + slope_of;
}

std::vector<Observable> observables_for(const Layout& layout) {
  std::vector<Observable> found;
  for (const Declaration& declaration : declarations()) {
    const bool is_array = declaration.length != nullptr;
    for (std::size_t k = 0; is_array || k == 0; ++k) {
      auto observable = Observable::bind(declaration, layout, is_array ? element_name("", k) : "");
      if (!observable) break;
      found.push_back(*observable);
      if (!observable->has_slope()) continue;
      observable->slope_of = observable->name;
      observable->name = slope_name(observable->name);
      found.push_back(*observable);
    }
  }
  std::sort(found.begin(), found.end(),
            [](const Observable& a, const Observable& b) { return precedes(a.name, b.name); });
  return found;
}

std::vector<std::string> observable_names() {
  std::vector<std::string> names;
  for (const Declaration& declaration : declarations()) {
    unite_names(names, {std::string(declaration.name)});
    if (declaration.scaling != Scaling::none) unite_names(names, {slope_name(declaration.name)});
  }
  return names;
}

std::string_view meaning_of_array(std::string_view name) {
  for (const Declaration& declaration : declarations()) {
    if (declaration.name == name && declaration.length != nullptr) return declaration.meaning;
  }
  return {};
}

std::string element_name(std::string_view array, std::size_t k) {
  return std::string(array).append(1, '[').append(std::to_string(k)).append(1, ']');
}

std::string_view stem_of(std::string_view observable) {
  return observable.substr(0, observable.find('['));
}

bool precedes(std::string_view observable, std::string_view other) {
  const auto key = [](std::string_view name) {
    return std::tuple(stem_of(name), name.size(), name);
  };
  return key(observable) < key(other);
}

}  // namespace loopworm
