// What a launch would find wrong with its store, told without touching it.
#pragma once

#include <filesystem>

namespace loopworm {

/// Throws InputError if something else is in the way, or if the store has a newer format. Throws
/// std::runtime_error if it is yet to be made and cannot be, or if a part cannot be opened.
void require_usable_store(const std::filesystem::path& store);

}  // namespace loopworm
