// Turns a chain's measurements into the sums of a bin.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "measure/bin.hpp"
#include "measure/controls.hpp"
#include "measure/declarations.hpp"
#include "random/stream_key.hpp"

namespace loopworm {

/// What a recorder needs to know of its chain.
struct Recording {
  Model model;
  std::uint32_t measures = 0;  ///< A set of `Measures`.
  double n = 1;
  bool keeps_series = false;
  /// A bin has a fixed number of updates, and not a fixed amount of work.
  bool has_fixed_count = false;
};

class Recorder {
 public:
  /// The columns of one quantity. Those that the bin lacks lead to a spare one.
  struct Quantity {
    Layout::Column sum, square, product, square_product, last;
  };

  explicit Recorder(const Recording& recording);

  [[nodiscard]] Quantity quantity(std::string_view column) const;

  /// Forgets all that was recorded.
  void begin_bin(const StreamKey& key, std::int64_t bin_index);

  /// `times` measurements of Nb. Every closed configuration passes through here or `loops`.
  void bonds(double count, double times = 1);
  [[gnu::noinline]] void loops(const LoopCensus& census);
  /// The same census once more. Below x_c most worms change nothing.
  void same_loops() { ++repeats_; }
  /// A further quantity of the latest measurement. If it is a sum Σ w over the states of a worm,
  /// `excess` is x·d/dx of that at fixed Nb: Σ w · (the state's occupied sites − Nb) + Σ x·dw/dx.
  void value(const Quantity& quantity, double measured, double excess = 0) {
    values_[quantity.sum] += measured;
    values_[quantity.square] += measured * measured;
    values_[quantity.product] += measured * offset_ + excess;
  }

  /// `excess` is that of `BondExcess::conjugate`.
  void walk_length(double length, double times, double excess = 0);
  /// For chains that report their lengths out of order: the walk's length now.
  void current_length(double length, double excess = 0) {
    values_[unlike_bonds_.last] = latest_[0] = length;
    values_[closed_.last] = length + excess;
  }

  /// Of the next `states` open states of the chain, the position of the first that is to be
  /// measured, or `states` or more for none. `open` then names the next, and `skip_open` the end.
  [[nodiscard]] std::uint64_t next_open() const { return next_open_; }
  [[gnu::noinline]] void open(const OpenCensus& census);
  void skip_open(std::uint64_t states) { next_open_ -= states; }
  /// Every so many open states, one is measured. It is odd, since the path's length alternates.
  void set_open_period(std::uint64_t period) { open_period_ = period | 1U; }

  Controls& controls() { return controls_; }
  /// The chances of the tosses that they count.
  void set_control_chances(double erasure_end, double reconnection) {
    control_chances_ = {erasure_end, reconnection};
  }
  void hits(std::uint64_t count) { values_[hits_] += static_cast<double>(count); }
  void end_sample() {
    if (keeps_series_) series_.push_back(latest_);
  }

  Bin finish(std::uint64_t updates);
  /// For an engine that adds up its own controls.
  Bin finish(std::uint64_t updates, std::span<const double> controls);

 private:
  template <class Census>
  struct Measured {
    double (*of)(const Census&, const Model&, std::size_t);
    std::size_t element;
    Quantity columns;
  };

  /// The quantity is dNb itself, with last_Nb as its last.
  struct EnsembleColumns : Quantity {
    Layout::Column count, origin;
  };

  [[nodiscard]] Layout::Column column_or_spare(std::string_view name) const;
  [[nodiscard]] EnsembleColumns ensemble_columns(const std::string& prefix) const;
  template <class Census>
  void list_measured(double (*Declaration::*of)(const Census&, const Model&, std::size_t),
                     std::vector<Measured<Census>>& measured) const;
  /// Returns dNb.
  double count_bonds(const EnsembleColumns& ensemble, double count, double times);
  template <class Census>
  void measure(const std::vector<Measured<Census>>& measured, const Census& census,
               const EnsembleColumns& ensemble, double bonds, double times);
  void measure_repeats();

  Model model_;
  std::shared_ptr<const Layout> layout_;
  bool keeps_series_;
  bool has_fixed_count_;
  EnsembleColumns closed_;
  EnsembleColumns open_;
  Layout::Column hits_;
  Layout::Column updates_;
  Layout::Column cubes_;
  Quantity rooted_;
  Quantity returns_;
  Quantity unlike_bonds_;
  std::vector<Measured<LoopCensus>> of_loops_;
  std::vector<Measured<OpenCensus>> of_open_;

  std::vector<double> values_;
  std::vector<SeriesSample> series_;
  SeriesSample latest_{};
  /// The latest, and how often it has come up since it was last added to the sums.
  LoopCensus census_;
  std::uint64_t repeats_ = 0;
  Controls controls_;
  std::pair<double, double> control_chances_;
  double offset_ = 0;
  std::uint64_t open_period_;
  std::uint64_t next_open_ = 0;
};

}  // namespace loopworm
