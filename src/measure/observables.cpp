#include "measure/observables.hpp"

#include <algorithm>
#include <initializer_list>

namespace loopworm {
namespace {

using Col = Column;

template <Column column>
double mean_of(const Sums& sums, const Model& /*model*/) {
  return sums.mean(column);
}

template <Column column, Column square>
double variance_of(const Sums& sums, const Model& /*model*/) {
  return sums.mean(square) - sums.mean(column) * sums.mean(column);
}

double mean_bonds(const Sums& sums, const Model& /*model*/) {
  return sums[Col::Nb_origin] + sums.mean(Col::dNb);
}

constexpr auto bond_variance = variance_of<Col::dNb, Col::dNb2>;

/// d<O>/dx = cov(O, Nb)/x, given the columns of O and of O·dNb.
template <Column column, Column product>
double derivative(const Sums& sums, const Model& model) {
  return (sums.mean(product) - sums.mean(column) * sums.mean(Col::dNb)) / model.x;
}

double specific_heat(const Sums& sums, const Model& model) {
  return bond_variance(sums, model) / model.sites;
}

double loop_ratio(const Sums& sums, const Model& /*model*/) {
  return sums.mean(Col::L1) * sums.mean(Col::L1) / sums.mean(Col::L1_sq);
}

double loop_ratio_slope(const Sums& sums, const Model& model) {
  return loop_ratio(sums, model) *
         (2 * derivative<Col::L1, Col::L1_dNb>(sums, model) / sums.mean(Col::L1) -
          derivative<Col::L1_sq, Col::L1_sq_dNb>(sums, model) / sums.mean(Col::L1_sq));
}

double bond_ratio(const Sums& sums, const Model& model) {
  const double mean = mean_bonds(sums, model);
  return mean * mean / (mean * mean + bond_variance(sums, model));
}

double bond_ratio_slope(const Sums& sums, const Model& model) {
  const double mean = mean_bonds(sums, model);
  const double variance = bond_variance(sums, model);
  const double skew = sums.about(mean).mean(Col::dNb3);
  const double square = mean * mean + variance;
  return mean * (2 * variance * variance - mean * skew) / (square * square * model.x);
}

/// Hits per hit at length 0.
double walk_susceptibility(const Sums& sums, const Model& /*model*/) {
  return 1 / sums.mean(Col::rooted);
}

double walk_susceptibility_variance(const Sums& sums, const Model& model) {
  const double chi = walk_susceptibility(sums, model);
  return chi * chi * (chi - 1);
}

template <Column column, Column square>
constexpr Observable plain_mean(std::string_view name, std::uint32_t measured_by) {
  return {name, measured_by, mean_of<column>, variance_of<column, square>};
}

constexpr std::array observable_table = {
    Observable{"Nb", measures_bonds, mean_bonds, bond_variance},
    Observable{"C", measures_loops | measures_walk, specific_heat},
    plain_mean<Col::Nl, Col::Nl_sq>("Nl", measures_loops),
    plain_mean<Col::L1, Col::L1_sq>("L1", measures_loops),
    plain_mean<Col::L2, Col::L2_sq>("L2", measures_loops),
    plain_mean<Col::W, Col::W_sq>("R", measures_loops),
    Observable{"dR_dx", measures_loops, derivative<Col::W, Col::W_dNb>, nullptr, "R"},
    Observable{"Ql", measures_loops, loop_ratio},
    Observable{"dQl_dx", measures_loops, loop_ratio_slope, nullptr, "Ql"},
    Observable{"Qb", measures_walk, bond_ratio},
    Observable{"dQb_dx", measures_walk, bond_ratio_slope, nullptr, "Qb"},
    plain_mean<Col::T, Col::T_sq>("T", measures_return_time),
    Observable{"T", measures_walk_time, walk_susceptibility, walk_susceptibility_variance},
    plain_mean<Col::chi, Col::chi_sq>("chi", measures_chi),
    Observable{"chi", measures_walk_chi, walk_susceptibility, walk_susceptibility_variance},
    plain_mean<Col::chi_face, Col::chi_face_sq>("chi_face", measures_cubic_chi),
    plain_mean<Col::chi_corner, Col::chi_corner_sq>("chi_corner", measures_cubic_chi),
};

}  // namespace

std::vector<Observable> observables_for(std::uint32_t measures) {
  std::vector<Observable> chosen;
  for (const Observable& observable : observable_table) {
    if ((observable.measured_by & measures) != 0) chosen.push_back(observable);
  }
  std::sort(chosen.begin(), chosen.end(),
            [](const Observable& a, const Observable& b) { return a.name < b.name; });
  return chosen;
}

ColumnSet columns_for(std::uint32_t measures) {
  ColumnSet needed;
  const auto need = [&](std::uint32_t group, std::initializer_list<Column> columns) {
    if ((group & measures) == 0) return;
    for (const Column column : columns) needed.set(static_cast<std::size_t>(column));
  };
  need(measures_bonds, {Col::measurements, Col::hits, Col::Nb_origin, Col::dNb, Col::dNb2});
  need(measures_loops,
       {Col::Nl, Col::Nl_sq, Col::L1, Col::L1_sq, Col::L2, Col::L2_sq, Col::W, Col::W_sq,
        Col::W_dNb, Col::L1_dNb, Col::L1_sq_dNb, Col::last_Nb, Col::last_L1, Col::last_W});
  need(measures_walk, {Col::dNb3, Col::rooted, Col::last_Nb});
  need(measures_return_time, {Col::T, Col::T_sq});
  need(measures_chi, {Col::chi, Col::chi_sq});
  need(measures_cubic_chi, {Col::chi_face, Col::chi_face_sq, Col::chi_corner, Col::chi_corner_sq});
  return needed;
}

}  // namespace loopworm
