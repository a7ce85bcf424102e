#include "run/limits/stop.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "loopworm/error.hpp"
#include "run/launch.hpp"
#include "run/limits/clock.hpp"
#include "run/mpi/messages.hpp"

namespace loopworm {
namespace {

TEST(TimeLimit, TakesSlurmSpellings) {
  EXPECT_EQ(parse_time_limit("90"), 5400);
  EXPECT_EQ(parse_time_limit("1:30"), 90);
  EXPECT_EQ(parse_time_limit("23:30:00"), 84600);
  EXPECT_EQ(parse_time_limit("1-2"), 93600);
  EXPECT_EQ(parse_time_limit("1-2:03"), 93780);
  EXPECT_EQ(parse_time_limit("2-00:00:01"), 172801);
  EXPECT_TRUE(std::isinf(parse_time_limit("UNLIMITED")));
  for (const char* text : {"", "0", "-5", "2h", "1:", "1:2:3:4", "1-2-3", "1:2-3", "nan", "1e3"}) {
    EXPECT_THROW(parse_time_limit(text), InputError) << text;
  }
}

TEST(TimeLimit, LeavesTimeToWorkAndTimeToEnd) {
  for (const double limit : {0.5, 2.0, 5.0, 60.0, 3600.0, 172800.0}) {
    for (const bool under_launcher : {false, true}) {
      const double margin = limit - stopping_time(limit, under_launcher);
      EXPECT_GT(margin, under_launcher && limit >= 5 ? 2.5 : 0.1) << limit;
      EXPECT_LT(margin, limit * (limit >= 60 ? 0.08 : 0.61)) << limit;
    }
  }
}

TEST(Silence, LastsOnlyWhileThisProcessRuns) {
  Silence silence;
  double now = 100 * Silence::patience();
  EXPECT_FALSE(silence.is_too_long(now)) << "a suspended job";
  silence.broken();
  for (int step = 1; step <= 110; ++step) {
    now += Silence::patience() / 100.5;
    EXPECT_EQ(silence.is_too_long(now), step > 100);
  }
}

TEST(Silence, IsShortNearTheTimeLimit) {
  const double limit = 14400;
  Silence silence;
  double now = stopping_time(limit, true) - 60;
  silence.is_too_long(now);
  while (!silence.is_too_long(now, hurrying_time(limit))) now += 0.01;
  EXPECT_GT(now, stopping_time(limit, true) + 60) << "time to save on a slow file system";
  EXPECT_LT(now, limit - 20) << "time for the job script";
}

TEST(Durations, ShowTwoUnits) {
  EXPECT_EQ(format_duration(0.26), "0.3 s");
  EXPECT_EQ(format_duration(59.7), "1 min 0 s");
  EXPECT_EQ(format_duration(12000), "3 h 20 min");
  EXPECT_EQ(format_duration(187200), "2 d 4 h");
}

}  // namespace
}  // namespace loopworm
