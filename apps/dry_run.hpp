// What a launch would compute and need, worked out without MPI and without looking at the store.
#pragma once

#include <string>

#include "campaign/campaign.hpp"
#include "campaign/temperature_legend.hpp"
#include "run/launch.hpp"

namespace loopworm::cli {

std::string dry_run_report(const Campaign& campaign, const LaunchOptions& options);
std::string dry_run_json(const Campaign& campaign, const LaunchOptions& options);

TemperatureLegend legend_of(const std::vector<Replica>& replicas);

}  // namespace loopworm::cli
