// A user's program: runs each replica of a campaign in this process, then merges a store.
#include <cstdio>
#include <vector>

#include <loopworm/loopworm.hpp>

static void print(const char* source, const std::vector<loopworm::Result>& results) {
  for (const loopworm::Result& result : results) {
    if (!result.mean || !result.error) continue;
    std::printf("%s %d %s %.17g %.17g\n", source, result.point.L, result.observable.c_str(),
                *result.mean, *result.error);
  }
}

int main(int argc, char** argv) {
  if (argc != 3) {
    std::fputs("Usage: consumer CAMPAIGN STORE\n", stderr);
    return 2;
  }
  try {
    for (const loopworm::PlannedReplica& replica : loopworm::read_campaign(argv[1])) {
      print("run", loopworm::run_replica(replica));
    }
    print("store", loopworm::merge({argv[2]}).results);
  } catch (const loopworm::InputError& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 2;
  }
}
