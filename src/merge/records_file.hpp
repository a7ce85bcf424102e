// The results as a CSV or JSON file, which is replaced whole or not at all.
#pragma once

#include <filesystem>
#include <span>

#include "loopworm/result.hpp"

namespace loopworm {

/// True for a name that ends in .csv or .json, in any letter case.
bool is_records_file_name(const std::filesystem::path& path);

/// Throws InputError unless the path is free, or holds an empty file or earlier results, in a
/// directory that can be written to.
void require_room_for_records(const std::filesystem::path& path);

/// In the format that the name asks for.
void write_records_file(const std::filesystem::path& path, std::span<const Result> results);

}  // namespace loopworm
