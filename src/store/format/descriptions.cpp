#include "store/format/descriptions.hpp"

#include <map>
#include <string>
#include <vector>

namespace loopworm {

void describe_observables(hid_t file, std::span<const Observable> observables) {
  std::map<std::string_view, const Observable*, decltype(&precedes)> by_name(precedes);
  for (const Observable& observable : observables) by_name.emplace(observable.name, &observable);

  const hdf5::Handle group = hdf5::create_group(file, "observables");
  const auto write_column = [&](const std::string& name, const auto& text_of) {
    std::vector<std::string> texts;
    texts.reserve(by_name.size());
    for (const auto& entry : by_name) texts.emplace_back(text_of(*entry.second));
    hdf5::write_dataset(group, name, texts);
  };
  write_column("name", [](const Observable& it) { return it.name; });
  write_column("meaning", [](const Observable& it) { return it.meaning(); });
  write_column("scaling", [](const Observable& it) { return scaling_name(it.scaling()); });
  write_column("slope_of", [](const Observable& it) { return it.slope_of; });
}

}  // namespace loopworm
