// The tables with which parts and merged files explain themselves to other programs.
#pragma once

#include <span>

#include "io/hdf5.hpp"
#include "measure/observables.hpp"

namespace loopworm {

/// The group /observables, with each name once.
void describe_observables(hid_t file, std::span<const Observable> observables);

}  // namespace loopworm
