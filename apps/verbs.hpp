// The verbs of the program. Each takes the arguments after its name and returns the exit code.
// main() turns an InputError into exit code 2 and any other exception into 1, and has pointed
// spdlog's default logger at standard error.
#pragma once

#include <string>
#include <vector>

namespace loopworm::cli {

int run_verb(const std::vector<std::string>& arguments);
int status_verb(const std::vector<std::string>& arguments);
int merge_verb(const std::vector<std::string>& arguments);
int configuration_verb(const std::vector<std::string>& arguments);
int lattices_verb(const std::vector<std::string>& arguments);

}  // namespace loopworm::cli
