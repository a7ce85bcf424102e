#include "merge/records.hpp"
#include "merge/table.hpp"

#include <gmock/gmock.h>

#include <locale>
#include <sstream>

#include "text/wording.hpp"

namespace loopworm {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::StartsWith;

TEST(WithError, GivesTheErrorInUnitsOfTheLastDigit) {
  EXPECT_EQ(with_error(0.25243, 0.00031), "0.2524(3)");
  EXPECT_EQ(with_error(0.24312, 0.0121), "0.243(12)");
  EXPECT_EQ(with_error(-2.2649, 0.05), "-2.26(5)");
  EXPECT_EQ(with_error(12.34, 1.5), "12.3(15)");
  EXPECT_EQ(with_error(0.5, 0.00097), "0.5000(10)");
  EXPECT_EQ(with_error(0.5, 0.001), "0.5000(10)");
  EXPECT_EQ(with_error(0.5, 0.00296), "0.500(3)");
  EXPECT_EQ(with_error(-0.001, 0.4), "0.0(4)");
  EXPECT_EQ(with_error(10000123.4, 56), "10000120(60)");
  EXPECT_EQ(with_error(1234567, 4321), "1.235(4)e6");
  EXPECT_EQ(with_error(1.234e-7, 4e-9), "1.23(4)e-7");
  EXPECT_EQ(with_error(9.999e-7, 4e-9), "1.000(4)e-6");
}

std::vector<Result> two_results() {
  const Point point{.n = 1, .x = 0.518, .L = 8};
  return {{point, "Ql", {}, {}, {}, 100000, 8, 1.5, "partial;undefined", {}},
          {point, "dR_dx", 0.1 + 0.2, 0.004, 1.25, 100000, 8, 1.5, "", -1e-7}};
}

/// What a writer prints on a stream with a decimal comma and grouped thousands.
template <class Write>
std::string written_abroad(Write write) {
  struct Commas : std::numpunct<char> {
    char do_decimal_point() const override { return ','; }
    char do_thousands_sep() const override { return '.'; }
    std::string do_grouping() const override { return "\3"; }
  };
  std::ostringstream out;
  out.imbue(std::locale(out.getloc(), new Commas));
  write(out, two_results());
  return out.str();
}

TEST(Output, CsvHasEveryDigitAndEmptyFields) {
  EXPECT_EQ(written_abroad(write_csv),
            "lattice,algorithm,n,x,L,observable,mean,error,tau_int,samples,replicas,cpu_seconds,"
            "flags,slope_covariance,model,intersection,temperature\n"
            "hydrogen-peroxide,directed,1,0.518,8,Ql,,,,100000,8,1.5,partial;undefined,,loop,,\n"
            "hydrogen-peroxide,directed,1,0.518,8,dR_dx,0.30000000000000004,0.004,1.25,100000,8,"
            "1.5,,-1e-07,loop,,\n");
}

TEST(Output, JsonHasEveryDigitAndNulls) {
  const std::string json = written_abroad(write_json);
  EXPECT_THAT(json, HasSubstr(R"("x":0.518,"L":8,"observable":"Ql","mean":null,"error":null)"));
  EXPECT_THAT(json, HasSubstr(R"("mean":0.30000000000000004,)"));
}

TEST(Output, TableShowsErrorsAndExplainsItsFlags) {
  EXPECT_EQ(written_abroad([](auto& out, const auto& results) { write_table(out, results, {}); }),
            "n=1 x=0.518 L=8: 8 replicas, 100000 samples, 1.50 core-seconds\n"
            "  observable  mean(error)         tau_int  flags\n"
            "  Ql          -                         -  partial;undefined\n"
            "  dR_dx       0.300(4)                1.2\n");
  EXPECT_THAT(explain_flags(two_results()),
              ElementsAre(StartsWith("partial (1 row): "), StartsWith("undefined (1 row): ")));
}

}  // namespace
}  // namespace loopworm
