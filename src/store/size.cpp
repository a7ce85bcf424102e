#include "store/size.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <array>

#include "chain/engines.hpp"
#include "store/format/part.hpp"

namespace loopworm {
namespace {

class SizeEstimate {
 public:
  void add(const Replica& replica, std::uint64_t rows) {
    constexpr double records_of_segment = 320;
    if (const ChainSettings settings = replica.settings(); settings != latest_) {
      latest_ = settings;
      unite_names(columns_, columns_of(settings));
      configuration_ = static_cast<double>(configuration_bytes(settings.point));
    }
    const auto samples = static_cast<double>(series_length(replica.identity));
    rows_ += static_cast<double>(rows);
    other_bytes_ += records_of_segment + configuration_ +
                    static_cast<double>(rows) * samples * sizeof(SeriesSample);
    largest_configuration_ = std::max(largest_configuration_, configuration_);
  }

  [[nodiscard]] std::uint64_t bytes(std::uint64_t running_slots) const {
    const double total = other_bytes_ +
                         rows_ * static_cast<double>(record_bytes(row_fields(columns_))) +
                         static_cast<double>(running_slots) * largest_configuration_;
    return static_cast<std::uint64_t>(std::min(total, 0x1p63));
  }

 private:
  std::optional<ChainSettings> latest_;
  double configuration_ = 0;
  std::vector<std::string> columns_;
  double rows_ = 0;
  double other_bytes_ = 40960;  // HDF5's own headers
  double largest_configuration_ = 0;
};

}  // namespace

std::uint64_t store_bytes(std::span<const Replica> replicas) {
  SizeEstimate estimate;
  for (const Replica& replica : replicas) estimate.add(replica, replica.bins);
  return estimate.bytes(0);
}

std::uint64_t part_bytes(std::span<const Task> tasks, std::uint64_t ranks) {
  SizeEstimate estimate;
  for (const Task& task : tasks) estimate.add(task.replica(), task.segment.rows());
  return estimate.bytes(std::min<std::uint64_t>(ranks, tasks.size()) * running_slots_per_rank);
}

std::string format_bytes(std::uint64_t bytes) {
  if (bytes < 1000) return fmt::format("{} B", bytes);
  constexpr std::array units = {"kB", "MB", "GB", "TB", "PB", "EB"};
  double value = static_cast<double>(bytes) / 1000;
  std::size_t unit = 0;
  for (; value >= 999.5; ++unit) value /= 1000;
  return fmt::format("{:.3g} {}", value, units.at(unit));
}

}  // namespace loopworm
