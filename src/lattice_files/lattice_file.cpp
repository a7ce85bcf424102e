#include "lattice_files/lattice_file.hpp"

#include <spdlog/fmt/fmt.h>
#include <spdlog/fmt/ranges.h>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <system_error>
#include <utility>

#include "lattice/built_in.hpp"
#include "lattice_files/foreign_formats.hpp"
#include "lattice_files/odd_edges.hpp"
#include "lattice_files/systre.hpp"
#include "lattice_files/toml_cell.hpp"
#include "lattice_files/toml_values.hpp"
#include "loopworm/error.hpp"
#include "text/text.hpp"
#include "text/unicode.hpp"

namespace loopworm {
namespace {

std::string with_place(std::string_view file, const LatticeMistake& mistake) {
  const std::string line = mistake.line == 0 ? "" : fmt::format(":{}", mistake.line);
  return fmt::format("{}{}: {}", printable(file), line, mistake.cause);
}

[[noreturn]] void refuse_lattice_file(std::string_view file, const LatticeMistake& mistake) {
  throw InputError(with_place(file, mistake));
}

std::string text_of_bytes(std::string_view bytes) {
  if (bytes.size() > max_lattice_file_bytes) {
    throw LatticeMistake{
        0, fmt::format("the file is larger than the limit of {} MiB for a lattice file.",
                       max_lattice_file_bytes >> 20U)};
  }
  std::optional<std::string> text = decode_text(bytes);
  if (!text) {
    throw LatticeMistake{0, bytes.starts_with("\x1f\x8b")
                                ? "this file is compressed. Unpack it with gunzip."
                                : "this is a binary file. Save the lattice as plain text."};
  }
  if (trimmed(*text).empty()) {
    throw LatticeMistake{0,
                         "the file is empty. `loopworm lattices star --format toml` prints an "
                         "example."};
  }
  return std::move(*text);
}

CellListing listing_of_text(std::string_view text, std::string_view file, std::string_view entry) {
  const std::string plain = plain_punctuation(text);
  CellListing listing;
  try {
    if (is_systre_text(plain)) return read_systre_cell(plain, file, entry);
    // A file that is in neither format gets the advice that fits its ending.
    const bool is_meant_for_systre =
        (file.ends_with(".cgd") || file.ends_with(".arc")) && plain.find('=') == std::string::npos;
    listing = is_meant_for_systre ? read_systre_cell(plain, file, entry) : read_toml_cell(text);
  } catch (const LatticeMistake&) {
    const ForeignFormat* format = foreign_format_of(plain, file);
    if (format == nullptr) throw;
    throw LatticeMistake{0, conversion_advice(*format, file, entry), format->key};
  }
  if (!entry.empty()) {
    throw LatticeMistake{0, fmt::format("a file in TOML holds one lattice, and no entries. Leave "
                                        "out {}.",
                                        quote(fmt::format("#{}", entry)))};
  }
  return listing;
}

std::string name_from_file(std::string_view file) {
  std::string name(trimmed(printable(std::filesystem::path(file).stem().string())));
  std::size_t size = std::min(name.size(), max_lattice_name_bytes);
  while (size < name.size() && !first_character(name.substr(size))) --size;
  return name.empty() ? "lattice" : std::string(trimmed(name.substr(0, size)));
}

UnitCell cell_of_listing(CellListing& listing, std::string_view file) {
  std::string& name = listing.description.name;
  name = trimmed(name).empty() ? name_from_file(file) : printable(trimmed(name));
  // A merged file's copy of a lattice may add @ and eight digits to the name, and must read back.
  const bool has_suffix = name.size() > 9 && name[name.size() - 9] == '@';
  if (name.size() - (has_suffix ? 9 : 0) > max_lattice_name_bytes) {
    throw LatticeMistake{listing.key_lines["name"],
                         fmt::format("the name is longer than the limit of {} bytes. Shorten it.",
                                     max_lattice_name_bytes)};
  }
  try {
    return UnitCell(listing.description, listing.labels);
  } catch (const InvalidCell& error) {
    // What was left out may be the cause.
    const std::string omission =
        listing.remarks.empty()
            ? ""
            : fmt::format(" On line {} {}", listing.remarks[0].line, listing.remarks[0].cause);
    throw LatticeMistake{
        error.edge ? listing.edge_lines[*error.edge] : listing.key_lines[error.key],
        error.what() + omission};
  }
}

/// Stops soon after the limit, since the path may name an endless device.
std::string lattice_file_bytes(const std::filesystem::path& path) {
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored)) {
    refuse_lattice_file(path.string(), {0, "this is a directory. Name a lattice file."});
  }
  std::ifstream file(path, std::ios::binary);
  std::string bytes;
  std::string piece(1U << 16U, '\0');
  while (file && bytes.size() <= max_lattice_file_bytes) {
    file.read(piece.data(), std::ssize(piece));
    bytes.append(piece, 0, static_cast<std::size_t>(file.gcount()));
  }
  if (!file.is_open() || file.bad()) {
    refuse_lattice_file(path.string(), {0, fmt::format("cannot read the lattice file: {}.",
                                                       std::generic_category().message(errno))});
  }
  return bytes;
}

/// A path that may not be searched counts, so that reading it names the cause.
bool may_exist(const std::filesystem::path& path) {
  std::error_code error;
  return std::filesystem::exists(path, error) || error == std::errc::permission_denied;
}

bool is_file(const std::filesystem::path& path) {
  std::error_code ignored;
  return std::filesystem::is_regular_file(path, ignored);
}

/// Of a file that hides a built-in lattice.
std::string namesake_remark(const std::filesystem::path& path) {
  return fmt::format(
      "The file {} is read, and not the built-in lattice of that name. Rename the "
      "file to get that one.",
      quote(path.string()));
}

UnitCell read_namesake(const std::filesystem::path& path, LatticeRemarks* remarks) {
  if (remarks != nullptr) remarks->push_back(namesake_remark(path));
  try {
    return read_lattice_bytes(lattice_file_bytes(path), path.string(), {}, remarks);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{} {}", error.what(), namesake_remark(path)));
  }
}

std::pair<std::filesystem::path, std::string_view> file_and_entry(
    std::string_view value, const std::filesystem::path& directory) {
  // A path and an entry may both hold a #. The longest path that exists is meant.
  const bool is_path = value.find('\0') == std::string_view::npos;
  for (std::size_t end = value.size(); is_path && end != 0 && end != std::string_view::npos;
       end = value.rfind('#', end - 1)) {
    const std::filesystem::path path = directory / value.substr(0, end);
    if (may_exist(path)) return {path, value.substr(std::min(end + 1, value.size()))};
  }
  if (value.find_first_of("./#") == std::string_view::npos) {
    throw InputError(fmt::format("unknown lattice. {} A lattice file will do too.",
                                 suggest(value, lattice_names())));
  }
  const std::filesystem::path path = directory / value.substr(0, value.rfind('#'));
  throw InputError(
      fmt::format("unknown lattice. There is no file `{}`. Check the path{}.",
                  printable(path.string().substr(0, 1000)),
                  directory.empty() ? "" : ", which starts from the campaign's folder"));
}

std::string toml_rows(std::string_view key, const std::vector<Position>& rows, int dimension) {
  std::string text = fmt::format("{} = [\n", key);
  for (const Position& row : rows) {
    text += fmt::format("  [{}],\n", fmt::join(row.begin(), row.begin() + dimension, ", "));
  }
  return text + "]\n";
}

}  // namespace

const UnitCell* find_built_in_lattice(std::string_view value,
                                      const std::filesystem::path& directory) {
  const auto name = find_name(value, lattice_names());
  if (!name) return nullptr;
  const bool is_hidden = !is_reserved_lattice_name(*name) && is_file(directory / value);
  return is_hidden ? nullptr : &built_in_lattice(*name);
}

UnitCell find_lattice(std::string_view value, const std::filesystem::path& directory,
                      LatticeRemarks* remarks) {
  if (const UnitCell* cell = find_built_in_lattice(value, directory)) {
    if (remarks != nullptr && is_file(directory / value)) {
      remarks->push_back(
          fmt::format("{} is the built-in lattice. For the file of that name, write {}.",
                      quote(value), quote(fmt::format("./{}", value))));
    }
    return *cell;
  }
  if (find_name(value, lattice_names())) return read_namesake(directory / value, remarks);
  const auto [path, entry] = file_and_entry(value, directory);
  return read_lattice_bytes(lattice_file_bytes(path), path.string(), entry, remarks);
}

LatticeSource read_lattice_source(std::string_view value) {
  const auto [path, entry] = file_and_entry(value, {});
  LatticeSource source{.file = path.string(), .entry = std::string(entry)};
  std::string text;
  try {
    text = text_of_bytes(lattice_file_bytes(path));
    source.listing = listing_of_text(text, source.file, entry);
  } catch (const LatticeMistake& mistake) {
    if (mistake.foreign_format.empty()) refuse_lattice_file(source.file, mistake);
    source.foreign_format = mistake.foreign_format;
    source.text = plain_punctuation(text);
  }
  return source;
}

UnitCell read_lattice_bytes(std::string_view bytes, std::string_view file, std::string_view entry,
                            LatticeRemarks* remarks) {
  try {
    CellListing listing = listing_of_text(text_of_bytes(bytes), file, entry);
    UnitCell cell = cell_of_listing(listing, file);
    if (remarks == nullptr) return cell;
    constexpr std::size_t most_remarks = 10;
    std::vector<LatticeMistake>& all = listing.remarks;
    if (const std::size_t count = all.size(); count > most_remarks) {
      all.resize(most_remarks);
      all.push_back({0, fmt::format("the same holds for {} more.", count - most_remarks)});
    }
    for (const LatticeMistake& remark : remarks_on_edges(listing, cell)) all.push_back(remark);
    for (const LatticeMistake& remark : all) remarks->push_back(with_place(file, remark));
    return cell;
  } catch (const LatticeMistake& mistake) {
    refuse_lattice_file(file, mistake);
  }
}

std::size_t for_each_of_several_nets(std::string_view value,
                                     const std::function<void(const ListedNet&)>& visit) {
  // A pipe can be read only once.
  if (find_built_in_lattice(value) != nullptr || !is_file(value)) return 0;
  std::string plain;
  std::vector<SystreNet> nets;
  try {
    plain = plain_punctuation(text_of_bytes(lattice_file_bytes(value)));
    if (is_systre_text(plain)) nets = systre_nets(plain);
  } catch (const LatticeMistake& mistake) {
    // `find_lattice` then gives the cause, and says which lattice the file hides.
    if (find_name(value, lattice_names())) return 0;
    refuse_lattice_file(value, mistake);
  }
  if (nets.size() < 2) return 0;
  for (const SystreNet& net : nets) {
    ListedNet listed{excerpt(net.name), {}};
    try {
      CellListing listing = net.read();
      listed.cell = cell_of_listing(listing, value);
    } catch (const LatticeMistake&) {
      // Asking for that net gives the cause.
    }
    visit(listed);
  }
  return nets.size();
}

bool lists_couplings(const UnitCell& cell) {
  return cell.strongest_coupling() != 1 || !cell.has_equal_couplings() || cell.is_staggered() ||
         !cell.description().unit.empty();
}

std::string lattice_toml(const UnitCell& cell) {
  const CellDescription& description = cell.description();
  const int dimension = cell.dimension();
  std::string text = fmt::format("name = {}\n", toml_quoted(cell.without_aspect().name()));
  if (!description.unit.empty()) text += fmt::format("unit = {}\n", toml_quoted(description.unit));
  text += "edges = [\n";
  for (const auto& [from, to, offset, coupling] : description.edges) {
    text += fmt::format("  [{}, {}, [{}]{}],\n", from, to,
                        fmt::join(offset.begin(), offset.begin() + dimension, ", "),
                        lists_couplings(cell) ? fmt::format(", {}", coupling) : "");
  }
  return text + "]\n" + toml_rows("vectors", description.vectors, dimension) +
         toml_rows("sites", description.sites, dimension);
}

}  // namespace loopworm
