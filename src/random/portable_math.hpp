// Elementary functions from additions, multiplications and divisions alone, good to a few units in
// the last place. A math library's last bit may differ between nodes, and with it a chain.
#pragma once

namespace loopworm::portable {

/// For a positive, finite argument.
double log(double value);
double exp(double exponent);
double tanh(double argument);
/// For |value| < 1.
double artanh(double value);

}  // namespace loopworm::portable
