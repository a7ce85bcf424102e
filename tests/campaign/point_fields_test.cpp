// Points that differ in any one field stay apart, and temperatures come back as they were typed.
#include <gtest/gtest.h>

#include <cmath>

#include "campaign/identity.hpp"
#include "campaign/point_filter.hpp"
#include "campaign/point_json.hpp"
#include "campaign/replica.hpp"
#include "chain/temperature.hpp"
#include "point_variants.hpp"
#include "text/numbers.hpp"

namespace loopworm {
namespace {

Identity identity_of_point(const ChainPoint& point) {
  Identity identity;
  identity.point = point;
  return identity;
}

TEST(PointFields, AnyOneTellsTwoPointsApart) {
  const std::vector<ChainPoint> points = point_variants();
  for (std::size_t i = 0; i < points.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      const ChainPoint& a = points[i];
      const ChainPoint& b = points[j];
      SCOPED_TRACE(describe(a) + " against " + describe(b));
      EXPECT_NE(a, b);
      EXPECT_NE(a < b, b < a);
      EXPECT_NE(a.named() < b.named(), b.named() < a.named());
      EXPECT_NE(describe(a), describe(b));
      EXPECT_NE(point_json(a), point_json(b));
      EXPECT_NE(identity_text(identity_of_point(a)), identity_text(identity_of_point(b)));
      if (a.x == b.x && a.L == b.L) {
        EXPECT_NE(describe_model(a.named()), describe_model(b.named()));
      }
      EXPECT_TRUE(std::ranges::any_of(
          point_keys(), [&](const Key* key) { return !has_word(b, *key, word_at(a, *key)); }));
    }
  }
}

TEST(PointFields, EveryOneReadsBackFromAnIdentity) {
  LatticeCatalog lattices;
  for (const ChainPoint& point : point_variants()) {
    lattices.add(point.lattice);
    const Identity identity = identity_of_point(point);
    EXPECT_EQ(parse_identity(identity_text(identity), lattices), identity) << describe(point);
  }
}

TEST(PointFields, ThoseAtTheirDefaultStayOutOfAnIdentity) {
  ChainPoint point("honeycomb", "directed", 2, 0.25, 8);
  const auto text = [&] { return identity_text(identity_of_point(point)); };
  EXPECT_EQ(text(),
            "seed=0 lattice=honeycomb algorithm=directed n=2 x=0.25 L=8 samples_per_bin=1 index=0");
  point.model = ModelKind::spin;
  point.intersection = 0;
  EXPECT_EQ(text(),
            "seed=0 lattice=honeycomb algorithm=directed model=spin n=2 intersection=0 x=0.25 L=8 "
            "samples_per_bin=1 index=0");
  EXPECT_FALSE(parse_identity("seed=0 model=potts n=2 x=0.25 L=8 samples_per_bin=1"));
  EXPECT_FALSE(parse_identity("seed=0 field=0.1 n=2 x=0.25 L=8 samples_per_bin=1"));
}

TEST(Temperature, GivesTheWeightOfTheStrongestBond) {
  CellDescription magnet = {"magnet", 2, {{0, 0, {1, 0}, -2}, {0, 0, {0, 1}, 0.5}}};
  magnet.unit = "meV";
  ChainPoint point(UnitCell(magnet), "directed", 1, 0.5, 4);
  const double kelvin_per_meV = 11.604518121550;
  EXPECT_NEAR(x_at_temperature(point, 40), std::tanh(2 * kelvin_per_meV / 40), 1e-12);
  point.model = ModelKind::spin;
  point.n = 3;
  EXPECT_NEAR(x_at_temperature(point, 40), 2 * kelvin_per_meV / (3 * 40), 1e-12);
}

TEST(Temperature, ComesBackWithTenDigits) {
  ChainPoint point("cubic", "directed", 1, 0.5, 4);
  for (const ModelKind model : {ModelKind::loop, ModelKind::spin}) {
    point.model = model;
    for (int step = 0; step < 2000; ++step) {
      const double typed = rounded_to_digits(0.5 * std::pow(1.007, step), 1 + step % 10);
      point.x = x_at_temperature(point, typed);
      ASSERT_EQ(temperature_of(point), typed);
    }
  }
}

TEST(Temperature, BelongsToSpinSystemsOnly) {
  EXPECT_FALSE(temperature_of({"cubic", "directed", 2, 0.2, 4}));
  EXPECT_FALSE(temperature_of({"cubic", "directed", 1, 1, 4}));
  EXPECT_FALSE(temperature_of({"cubic", "directed", 1, 1.5, 4}));
  ChainPoint point("cubic", "directed", 1, 0.2, 4);
  EXPECT_NEAR(temperature_of(point).value(), 1 / std::atanh(0.2), 1e-10);
  point.intersection = 1;
  EXPECT_FALSE(temperature_of(point));
}

}  // namespace
}  // namespace loopworm
