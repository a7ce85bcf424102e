#pragma once

#include <stdexcept>

namespace loopworm {

/// A mistake in what the user gave: a campaign, a flag or a path. The program exits 2 on it.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace loopworm
