// Picks the verb, and turns exceptions into exit codes.
#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdio>
#include <iostream>

#include "io/hdf5_version.hpp"
#include "loopworm/error.hpp"
#include "run/launch.hpp"
#include "run/mpi/mpi_version.hpp"
#include "text/text.hpp"
#include "verbs.hpp"
#include "version.hpp"

namespace loopworm::cli {
namespace {

struct Verb {
  std::string_view name;
  int (*function)(const std::vector<std::string>& arguments);
};

constexpr std::array verbs = {
    Verb{"run", run_verb},           Verb{"status", status_verb},
    Verb{"merge", merge_verb},       Verb{"configuration", configuration_verb},
    Verb{"lattices", lattices_verb},
};

constexpr std::string_view program_help = R"(Usage: loopworm VERB [ARGUMENTS]

Worm Monte Carlo for O(n) loop and spin models.

Verbs:
  run            Simulate a campaign into a store, or continue one
  status         Show how far a store has come, and the core time left
  merge          Pool the replicas of stores into observables with error bars
  configuration  Show a chain's loops, or write them for a viewer
  lattices       List the built-in lattices, or check and describe a file

`loopworm VERB --help` explains a verb; `loopworm --version` names this build.
`loopworm-study` finds a critical point by itself, and `loopworm-analyze` fits
merged results.

Example:
  mpirun -n 4 loopworm run --n 1 --x 0.518 --L 8,16,32 -o ising.store
  loopworm merge ising.store

Exit codes: 0 done, 1 failure, 2 bad input, 75 stopped cleanly with work left.
)";

bool began_under_nohup = false;

void look_for_nohup(int /*argc*/, char** /*argv*/, char** /*environment*/) {
  struct sigaction hangup {};
  sigaction(SIGHUP, nullptr, &hangup);
  began_under_nohup = hangup.sa_handler == SIG_IGN;
}

/// Before any library's constructor, since that of UCX, which MPICH links, takes SIGHUP.
[[gnu::used, gnu::section(".preinit_array")]] auto* const before_libraries = &look_for_nohup;

void log_to_standard_error() {
  spdlog::set_default_logger(spdlog::stderr_color_mt("loopworm"));
  spdlog::set_pattern(isatty(STDERR_FILENO) != 0 ? "%^%l%$: %v" : "[%Y-%m-%d %T] %l: %v");
}

int print_once(std::string_view text) {
  if (is_first_process()) std::cout << text;
  return 0;
}

int dispatch(std::vector<std::string> words) {
  const auto starts_with_any = [&](const std::vector<std::string_view>& names) {
    return !words.empty() && find_name(words.front(), names);
  };
  if (starts_with_any({"--version", "-V", "version"})) {
    return print_once(fmt::format("loopworm {}\ncommit {}\nMPI: {}\nHDF5: {}\n", program_version(),
                                  program_commit(), mpi_version(), hdf5_version()));
  }
  if (starts_with_any({"--help", "-h", "help"})) {
    if (words.size() == 1) return print_once(program_help);
    words = {words[1], "--help"};
  }
  if (words.empty()) return refuse(fmt::format("A verb is missing.\n{}", trimmed(program_help)));

  std::vector<std::string_view> names;
  for (const Verb& verb : verbs) {
    if (same_name(words.front(), verb.name)) return verb.function({words.begin() + 1, words.end()});
    names.push_back(verb.name);
  }
  const std::string& word = words.front();
  if (const auto flag = nearest_name(word, {"--help", "--version"}); flag && word[0] == '-') {
    return refuse(fmt::format("unknown flag {}. Did you mean `{}`?", quote(word), *flag));
  }
  if (const auto program = find_name(word, {"study", "analyze", "analyse"})) {
    return refuse(fmt::format("that is a program of its own: `loopworm-{}`.",
                              *program == "study" ? "study" : "analyze"));
  }
  if (word.starts_with('-') || word.ends_with(".toml")) {
    return refuse(
        fmt::format("the verb comes first. Did you mean `loopworm run {} ...`?", excerpt(word)));
  }
  return refuse(fmt::format("unknown verb {}. {}", quote(word), suggest(word, names)));
}

}  // namespace
}  // namespace loopworm::cli

int main(int argc, char** argv) {
  if (loopworm::cli::began_under_nohup) std::signal(SIGHUP, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);  // A limit on file size then fails the write, with a message.
  try {
    loopworm::cli::log_to_standard_error();
    const int code = loopworm::cli::dispatch({argv + std::min(argc, 1), argv + argc});
    if (std::cout.flush() && std::fflush(stdout) == 0 && std::ferror(stdout) == 0) return code;
    spdlog::error("Standard output could not be written in full. Is the disk full?");
  } catch (const loopworm::InputError& error) {
    spdlog::error("{}", error.what());
    return 2;
  } catch (const std::bad_alloc&) {
    spdlog::error("Out of memory. Ask for more memory, or run fewer ranks on a node.");
  } catch (const std::exception& error) {
    spdlog::error("{}", error.what());
  }
  return 1;
}
