// Campaign keys as flags.
#pragma once

#include <string>
#include <string_view>

#include "campaign/keys.hpp"
#include "flags.hpp"

namespace loopworm::cli {

/// For `run`, where it sets the key.
Flag flag_of_key(const Key& key);

/// For `run`, where it keeps the points with one of several values: --only-n.
Flag selecting_flag(const Key& key);

/// For `configuration`, where it names the value of one point.
Flag naming_flag(const Key& key);

}  // namespace loopworm::cli
