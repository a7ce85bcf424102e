#include "stats/layout.hpp"

#include <algorithm>
#include <stdexcept>

namespace loopworm {

std::string_view prefix_of(std::string_view column) {
  return column.substr(0, column.find('.') + 1);
}

void unite_names(std::vector<std::string>& names, const std::vector<std::string>& more) {
  for (const std::string& name : more) {
    if (std::find(names.begin(), names.end(), name) == names.end()) names.push_back(name);
  }
}

Layout::Layout(std::vector<std::string> names) : names_(std::move(names)) {
  for (Column column = 0; column < size(); ++column) columns_.emplace(names_[column], column);
  for (Column column = 0; column < size(); ++column) {
    const std::string prefix(prefix_of(names_[column]));
    const auto origin = find(prefix + "Nb_origin");
    if (names_[column] != prefix + "measurements" || !origin) continue;
    ensembles_.push_back(
        {.prefix = prefix,
         .count = column,
         .origin = *origin,
         .moments = {find(prefix + "dNb"), find(prefix + "dNb2"), find(prefix + "dNb3")},
         .last_bonds = find(prefix + "last_Nb")});
  }
  for (Column column = 0; column < size(); ++column) classify(column);
}

void Layout::classify(Column column) {
  const std::string& name = names_[column];
  const std::string prefix(prefix_of(name));
  std::string bare = name.substr(prefix.size());
  if (prefix == control_prefix) controls_.push_back(column);
  if (bare == "Nb_origin" || bare.starts_with("last_")) return;
  additive_.push_back(column);

  for (Ensemble& ensemble : ensembles_) {
    if (ensemble.prefix != prefix) continue;
    if (const auto product = find(name + "_dNb")) ensemble.products.emplace_back(*product, column);
    const int power = bare.ends_with("_sq") ? 2 : 1;
    if (power == 2) bare.resize(bare.size() - 3);
    if (const auto last = find((prefix + "last_").append(bare))) {
      ensemble.singles.emplace_back(column, *last, power);
    }
  }
}

std::optional<Layout::Column> Layout::find(std::string_view name) const {
  const auto entry = columns_.find(name);
  if (entry == columns_.end()) return std::nullopt;
  return entry->second;
}

Layout::Column Layout::at(std::string_view name) const {
  if (const auto column = find(name)) return *column;
  throw std::out_of_range("the bin has no column " + std::string(name));
}

const Layout::Ensemble* Layout::ensemble_of(std::string_view name) const {
  for (const Ensemble& ensemble : ensembles_) {
    if (ensemble.prefix == prefix_of(name)) return &ensemble;
  }
  return nullptr;
}

std::optional<Layout::Column> Layout::product_of(std::string_view name) const {
  const std::string prefix(prefix_of(name));
  const std::string_view bare = name.substr(prefix.size());
  if (bare == "dNb") return find(prefix + "dNb2");
  if (bare == "dNb2") return find(prefix + "dNb3");
  return find(std::string(name) + "_dNb");
}

}  // namespace loopworm
