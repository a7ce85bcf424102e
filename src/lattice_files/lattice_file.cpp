#include "lattice_files/lattice_file.hpp"

#include <spdlog/fmt/fmt.h>
#include <spdlog/fmt/ranges.h>

#include <cerrno>
#include <fstream>
#include <system_error>

#include "lattice/built_in.hpp"
#include "lattice_files/systre.hpp"
#include "lattice_files/toml_cell.hpp"
#include "lattice_files/toml_values.hpp"
#include "loopworm/error.hpp"
#include "text/text.hpp"
#include "text/unicode.hpp"

namespace loopworm {
namespace {

[[noreturn]] void refuse_lattice_file(std::string_view file, const LatticeMistake& mistake) {
  const std::string line = mistake.line == 0 ? "" : fmt::format(":{}", mistake.line);
  throw InputError(fmt::format("{}{}: {}", printable(file), line, mistake.cause));
}

void check_size(std::string_view bytes, std::size_t limit, std::string_view what) {
  if (bytes.size() <= limit) return;
  throw LatticeMistake{
      0, fmt::format("the file is larger than the limit of {} MiB for {}.", limit >> 20U, what)};
}

CellListing listing_of_bytes(std::string_view bytes, std::string_view file,
                             std::string_view entry) {
  check_size(bytes, max_lattice_file_bytes, "a lattice file");
  const std::optional<std::string> text = decode_text(bytes);
  if (!text) throw LatticeMistake{0, "this is a binary file. Save the lattice as plain text."};
  if (trimmed(*text).empty()) {
    throw LatticeMistake{0,
                         "the file is empty. `loopworm lattices star --format toml` prints an "
                         "example."};
  }
  // A file that is in neither format gets the advice that fits its ending.
  const std::string plain = plain_punctuation(*text);
  const bool is_meant_for_systre =
      (file.ends_with(".cgd") || file.ends_with(".arc")) && plain.find('=') == std::string::npos;
  if (is_meant_for_systre || is_systre_text(plain)) {
    return read_systre_cell(plain, file, entry);
  }
  check_size(*text, max_lattice_toml_bytes, "a lattice in TOML");
  CellListing listing = read_toml_cell(*text);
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

UnitCell cell_of_listing(CellListing listing, std::string_view file) {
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
    return UnitCell(std::move(listing.description), listing.labels);
  } catch (const InvalidCell& error) {
    throw LatticeMistake{
        error.edge ? listing.edge_lines[*error.edge] : listing.key_lines[error.key], error.what()};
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

std::string toml_rows(std::string_view key, const std::vector<Position>& rows, int dimension) {
  std::string text = fmt::format("{} = [\n", key);
  for (const Position& row : rows) {
    text += fmt::format("  [{}],\n", fmt::join(row.begin(), row.begin() + dimension, ", "));
  }
  return text + "]\n";
}

}  // namespace

UnitCell find_lattice(std::string_view value, const std::filesystem::path& directory) {
  for (const UnitCell& cell : built_in_lattices()) {
    if (same_name(value, cell.name())) return cell;
  }
  // A path and an entry may both hold a #. The longest path that exists is meant.
  const bool is_path = value.find('\0') == std::string_view::npos;
  for (std::size_t end = value.size(); is_path && end != 0 && end != std::string_view::npos;
       end = value.rfind('#', end - 1)) {
    const std::filesystem::path path = directory / value.substr(0, end);
    if (!may_exist(path)) continue;
    return read_lattice_bytes(lattice_file_bytes(path), path.string(),
                              value.substr(std::min(end + 1, value.size())));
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

UnitCell read_lattice_bytes(std::string_view bytes, std::string_view file, std::string_view entry) {
  try {
    return cell_of_listing(listing_of_bytes(bytes, file, entry), file);
  } catch (const LatticeMistake& mistake) {
    refuse_lattice_file(file, mistake);
  }
}

std::string lattice_toml(const UnitCell& cell) {
  const CellDescription& description = cell.description();
  const int dimension = cell.dimension();
  std::string text = fmt::format("name = {}\nedges = [\n", toml_quoted(cell.name()));
  for (const auto& [from, to, offset, coupling] : description.edges) {
    text += fmt::format("  [{}, {}, [{}]{}],\n", from, to,
                        fmt::join(offset.begin(), offset.begin() + dimension, ", "),
                        coupling == 1 ? "" : fmt::format(", {}", coupling));
  }
  return text + "]\n" + toml_rows("vectors", description.vectors, dimension) +
         toml_rows("sites", description.sites, dimension);
}

}  // namespace loopworm
