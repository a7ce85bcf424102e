#include "measure/recorder.hpp"

#include <algorithm>
#include <bit>
#include <limits>
#include <utility>

#include "measure/observables.hpp"
#include "random/generator.hpp"

namespace loopworm {
namespace {

/// Some 30 measurements in a sweep of 32³ sites, and more in larger ones, where the head crosses
/// the box more often in a sweep. At large n it moves more slowly. At n = 0 every hit is an open
/// state, and not just every other.
std::uint64_t usual_open_period(const Model& model, double n) {
  const auto sites = static_cast<std::uint64_t>(model.sites);
  const std::uint64_t surface = std::uint64_t{1} << (2 * (std::bit_width(sites) - 1) / 3);
  const std::uint64_t period = std::max(surface / 2, std::min<std::uint64_t>(sites / 2, 300));
  return n == 0 || n > 4 ? 2 * period : period;
}

void add_to(double* values, const Recorder::Quantity& columns, double value, double times,
            double offset) {
  const double sum = times * value;
  values[columns.sum] += sum;
  values[columns.square] += sum * value;
  values[columns.product] += sum * offset;
  values[columns.square_product] += sum * value * offset;
}

}  // namespace

Recorder::Recorder(const Recording& recording)
    : model_(recording.model),
      layout_(std::make_shared<const Layout>(columns_for(recording.measures, model_))),
      keeps_series_(recording.keeps_series),
      has_fixed_count_(recording.has_fixed_count),
      closed_(ensemble_columns("")),
      open_(ensemble_columns("open.")),
      hits_(layout_->at("hits")),
      updates_(layout_->at("updates")),
      cubes_(column_or_spare("dNb3")),
      rooted_(quantity("rooted")),
      returns_(quantity("returns")),
      unlike_bonds_(quantity("bonds")),
      values_(layout_->size() + 1),
      open_period_(usual_open_period(model_, recording.n) | 1U) {
  list_measured(&Declaration::of_loops, of_loops_);
  list_measured(&Declaration::of_open, of_open_);
}

Layout::Column Recorder::column_or_spare(std::string_view name) const {
  return layout_->find(name).value_or(layout_->size());
}

Recorder::Quantity Recorder::quantity(std::string_view column) const {
  const std::string name(column);
  return {column_or_spare(name), column_or_spare(name + "_sq"), column_or_spare(name + "_dNb"),
          column_or_spare(name + "_sq_dNb"),
          column_or_spare(std::string(name).insert(prefix_of(name).size(), "last_"))};
}

Recorder::EnsembleColumns Recorder::ensemble_columns(const std::string& prefix) const {
  const auto column = [&](const char* name) { return column_or_spare(prefix + name); };
  return {{column("dNb"), column("dNb2"), 0, 0, column("last_Nb")},
          column("measurements"),
          column("Nb_origin")};
}

template <class Census>
void Recorder::list_measured(double (*Declaration::*of)(const Census&, const Model&, std::size_t),
                             std::vector<Measured<Census>>& measured) const {
  for (const Declaration& declaration : declarations()) {
    if (declaration.*of == nullptr) continue;
    const bool is_array = declaration.length != nullptr;
    for (std::size_t k = 0; k < (is_array ? declaration.length(model_) : 1); ++k) {
      const std::string column =
          is_array ? element_name(declaration.full_column(), k) : declaration.full_column();
      if (layout_->find(column)) measured.push_back({declaration.*of, k, quantity(column)});
    }
  }
}

void Recorder::begin_bin(const StreamKey& key, std::int64_t bin_index) {
  std::fill(values_.begin(), values_.end(), 0);
  repeats_ = 0;
  controls_ = {};
  series_.clear();
  latest_.fill(std::numeric_limits<double>::quiet_NaN());
  // From a stream of its own, so that measuring changes no chain.
  next_open_ = Generator({~key[0], key[1]}, bin_index).below(open_period_);
}

double Recorder::count_bonds(const EnsembleColumns& ensemble, double count, double times) {
  if (values_[ensemble.count] == 0) values_[ensemble.origin] = count;
  const double offset = count - values_[ensemble.origin];
  values_[ensemble.count] += times;
  values_[ensemble.sum] += times * offset;
  values_[ensemble.square] += times * offset * offset;
  return offset;
}

template <class Census>
void Recorder::measure(const std::vector<Measured<Census>>& measured, const Census& census,
                       const EnsembleColumns& ensemble, double bonds, double times) {
  double* const values = values_.data();
  const auto before = static_cast<std::uint64_t>(values[ensemble.count]);
  const double offset = count_bonds(ensemble, bonds, times);
  // The last measurement is often no fair one: a bin of fixed work tends to end after a long worm,
  // and the last open state has its head near the tail. Then it is number 1, 2, 4, 8, ... instead.
  const bool is_kept = before == 0 || (has_fixed_count_ && &ensemble == &closed_) ||
                       (before ^ static_cast<std::uint64_t>(values[ensemble.count])) > before;
  if (is_kept) values[ensemble.last] = bonds;
  for (const auto& [of, element, columns] : measured) {
    const double value = of(census, model_, element);
    add_to(values, columns, value, times, offset);
    if (is_kept) values[columns.last] = value;
  }
}

void Recorder::bonds(double count, double times) {
  offset_ = count_bonds(closed_, count, times);
  latest_[0] = count;
}

void Recorder::measure_repeats() {
  if (repeats_ == 0) return;
  measure(of_loops_, census_, closed_, census_.conjugate(),
          static_cast<double>(std::exchange(repeats_, 0)));
}

void Recorder::loops(const LoopCensus& census) {
  if (repeats_ > 0 && census == census_) return same_loops();
  measure_repeats();
  census_ = census;
  repeats_ = 1;
  bonds(census.conjugate(), 0);
  latest_[0] = static_cast<double>(census.bonds);
  latest_[1] = static_cast<double>(census.squared_lengths) / model_.sites;
  latest_[2] = static_cast<double>(census.loops);
}

void Recorder::walk_length(double length, double times, double excess) {
  bonds(length + excess, times);
  values_[cubes_] += times * offset_ * offset_ * offset_;
  add_to(values_.data(), unlike_bonds_, length, times, offset_);
  if (length != 0) return;
  value(rooted_, times);
  value(returns_, times);
}

void Recorder::open(const OpenCensus& census) {
  const double conjugate = static_cast<double>(census.occupied) + census.conjugate_excess;
  if (census.weight > 0) measure(of_open_, census, open_, conjugate, census.weight);
  next_open_ += open_period_;
}

Bin Recorder::finish(std::uint64_t updates) {
  return finish(updates, controls_.sums(control_chances_.first, control_chances_.second));
}

Bin Recorder::finish(std::uint64_t updates, std::span<const double> controls) {
  measure_repeats();
  const std::vector<Layout::Column>& columns = layout_->controls();
  for (std::size_t i = 0; i < columns.size(); ++i) values_[columns[i]] = controls[i];
  values_[updates_] = static_cast<double>(updates);
  Bin bin{Sums(layout_), std::exchange(series_, {})};
  std::copy_n(values_.begin(), layout_->size(), bin.sums.values.begin());
  return bin;
}

}  // namespace loopworm
