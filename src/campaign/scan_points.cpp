#include "campaign/scan_points.hpp"

#include <spdlog/fmt/fmt.h>

#include <cmath>

#include "campaign/named_models.hpp"
#include "chain/temperature.hpp"
#include "loopworm/error.hpp"

namespace loopworm {
namespace {

[[noreturn]] void refuse_setting(const Setting& setting, std::string_view problem) {
  throw InputError(fmt::format("{}: {}", setting.citation, problem));
}

const NamedModel& model_named_in(const Scan& scan) {
  const Setting* model = scan.find("model");
  return model == nullptr ? named_models.front() : *find_model(model->name);
}

UnitCell lattice_of(const Scan& scan) {
  UnitCell lattice = scan.at("lattice").lattice.value_or(ChainPoint().lattice);
  const Setting* aspect = scan.find(aspect_key.name);
  if (aspect == nullptr) return lattice;
  if (std::ssize(aspect->numbers) != lattice.dimension()) {
    refuse_setting(*aspect,
                   fmt::format("{0} has {1} dimensions, so aspect needs {1} numbers, such as {2}.",
                               lattice.name(), lattice.dimension(),
                               lattice.dimension() == 2 ? "1, 2" : "1, 1, 2"));
  }
  Coordinates factors = {1, 1, 1};
  for (std::size_t axis = 0; axis < aspect->numbers.size(); ++axis) {
    factors[axis] = static_cast<int>(aspect->numbers[axis]);
  }
  try {
    return lattice.with_aspect(factors);
  } catch (const InputError& error) {
    refuse_setting(*aspect, error.what());
  }
}

std::optional<std::string> problem_of_size(double size, const UnitCell& lattice) {
  if (size < lattice.smallest_L()) return lattice.size_problem(0);
  if (size > lattice.largest_L() || size == std::floor(size)) {
    return lattice.size_problem(static_cast<int>(std::ceil(size)));
  }
  const int step = lattice.step_of_L();
  const double below = step * std::floor(size / step);
  return fmt::format("L must be {} whole number. Use {:g} or {:g}.", step == 2 ? "an even" : "a",
                     below, below + step);
}

void check_sizes(const Setting& sizes, const UnitCell& lattice) {
  for (std::size_t i = 0; i < sizes.numbers.size(); ++i) {
    if (const auto problem = problem_of_size(sizes.numbers[i], lattice)) {
      throw InputError(fmt::format("{}: {}", sizes.citations[i], *problem));
    }
  }
}

void check_model(const Scan& scan, const ChainPoint& point) {
  const NamedModel& model = model_named_in(scan);
  if (model.n && *model.n != point.n) {
    refuse_setting(
        scan.at("model"),
        fmt::format("this model has n = {:g}, and not {:.12g} ({}). Leave n out, or choose "
                    "the model `{}`, which takes any n.",
                    *model.n, point.n, scan.at("n").citation, field_word(model.kind)));
  }
  if (point.model != ModelKind::spin) return;
  if (point.n == 0) {
    refuse_setting(scan.at("n"),
                   fmt::format("a spin needs n > 0 components ({}). For walks, the limit n = 0, "
                               "choose the model `loop`.",
                               scan.at("model").citation));
  }
  if (point.intersection) {
    refuse_setting(scan.at("intersection"),
                   fmt::format("spins fix the weight of an intersection themselves ({}). Leave "
                               "intersection out, or choose the model `loop`.",
                               scan.at("model").citation));
  }
}

void set_temperature(const Scan& scan, double temperature, ChainPoint& point,
                     const NoteTaker& note) {
  const Setting& setting = scan.at(temperature_key.name);
  if (point.n != 1 && !point.is_spin_system()) {
    refuse_setting(setting,
                   fmt::format("loops have a temperature only at n = 1, where they are the Ising "
                               "model, and here n = {:.12g}. Give x{}.",
                               point.n, point.n > 0 ? ", or choose the model `spin`" : " instead"));
  }
  if (!point.is_spin_system()) {
    refuse_setting(setting,
                   fmt::format("loops with a weight of intersections are not the Ising model, and "
                               "have no temperature ({}). Give x, or leave intersection out.",
                               scan.at("intersection").citation));
  }
  point.x = x_at_temperature(point, temperature);
  const std::optional<double> kept = temperature_of(point);
  if (point.x < limits::least_weight || point.x > limits::greatest_weight || !kept) {
    const bool is_hot = point.x < limits::least_weight;
    refuse_setting(
        setting,
        fmt::format("T = {:.12g} is too {} beside the strongest coupling, {:.6g} in the "
                    "same unit: it gives x = {:.12g}. {} it.",
                    temperature, is_hot ? "high" : "low", point.lattice.temperature_scale(),
                    point.x, is_hot ? "Lower" : "Raise"));
  }
  if (std::abs(*kept / temperature - 1) > 1e-10) {
    note(setting, fmt::format("x keeps 12 digits, which cannot tell T = {:.12g} from {:.12g}. The "
                              "results show the latter.",
                              temperature, *kept));
  }
}

void set_number(ChainPoint& point, std::string_view key, double number) {
  for_each_point_field([&](const PointField& field, auto of) {
    using Member = std::remove_reference_t<decltype(of(point))>;
    if constexpr (std::is_arithmetic_v<Member> || std::is_same_v<Member, std::optional<double>>) {
      if (field.name == key)
        of(point) = std::isnan(number) ? Member() : static_cast<Member>(number);
    }
  });
}

/// With all that the scan's points share.
ChainPoint base_point(const Scan& scan) {
  const NamedModel& model = model_named_in(scan);
  Point named;
  for_each_point_field([&](const PointField& field, auto /*of*/) {
    const Setting* setting = field.is_number() ? nullptr : scan.find(field.name);
    if (setting != nullptr) set_field(named, field.name, setting->name);
  });
  named.model = model.kind;
  named.n = model.n.value_or(named.n);
  return {lattice_of(scan), named};
}

}  // namespace

const Setting* Scan::find(std::string_view key) const {
  for (const Settings* settings : {&own, &inherited}) {
    if (const auto found = settings->find(key); found != settings->end()) return &found->second;
    if (settings->contains(rival_of_key(key))) break;
  }
  return nullptr;
}

std::vector<std::string_view> Scan::axes() const {
  std::vector<std::string_view> names;
  for (const Key& key : campaign_keys) {
    if (key.type == KeyType::numbers && find(key.name) != nullptr) names.push_back(key.name);
  }
  return names;
}

std::vector<std::size_t> Scan::positions_of(std::size_t point) const {
  const std::vector<std::string_view> names = axes();
  std::vector<std::size_t> positions(names.size());
  for (std::size_t axis = names.size(); axis-- > 0;) {
    const std::size_t length = at(names[axis]).numbers.size();
    positions[axis] = point % length;
    point /= length;
  }
  return positions;
}

const Setting* Scan::source_of_n() const {
  if (const Setting* n = find("n")) return n;
  return model_named_in(*this).n ? find("model") : nullptr;
}

const Setting* Scan::source_of_x() const {
  const Setting* x = find("x");
  return x != nullptr ? x : find(temperature_key.name);
}

std::vector<ChainPoint> points_of(const Scan& scan, const NoteTaker& note) {
  const ChainPoint base = base_point(scan);
  check_sizes(scan.at("L"), base.lattice);
  const std::vector<std::string_view> axes = scan.axes();
  std::size_t count = 1;
  for (const std::string_view axis : axes) count *= scan.at(axis).numbers.size();

  std::vector<ChainPoint> points(count, base);
  for (std::size_t i = 0; i < count; ++i) {
    ChainPoint& point = points[i];
    const std::vector<std::size_t> positions = scan.positions_of(i);
    std::optional<double> temperature;
    for (std::size_t axis = 0; axis < axes.size(); ++axis) {
      const double number = scan.at(axes[axis]).numbers[positions[axis]];
      if (axes[axis] == temperature_key.name) temperature = number;
      set_number(point, axes[axis], number);
    }
    check_model(scan, point);
    if (point.intersection && point.lattice.largest_degree() < 4) {
      point.intersection.reset();
      note(
          scan.at("intersection"),
          fmt::format("ignored on {}, where no site has the four edges that an intersection needs.",
                      point.lattice.name()));
    }
    if (temperature) set_temperature(scan, *temperature, point, note);
    if (point.model == ModelKind::loop && point.x >= 1 && !point.lattice.has_equal_couplings()) {
      refuse_setting(
          *scan.source_of_x(),
          fmt::format("the couplings of {} differ, so loops need x < 1, and not {:.12g}: "
                      "a weaker bond weighs tanh((J / J_max) artanh x). Lower x.",
                      point.lattice.name(), point.x));
    }
  }
  return points;
}

}  // namespace loopworm
