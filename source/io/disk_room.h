#pragma once

#include <cstdint>

/// Both tell whether an open file can grow to so many bytes, by an error number or 0. Neither
/// writes to its blocks, as posix_fallocate does where the file system cannot reserve them.
namespace pintoc::internal
{
/// This also notices quotas.
int reserve_room(int descriptor, std::uint64_t bytes);

/// What that falls back on.
int look_for_room(int descriptor, std::uint64_t bytes);
} // namespace pintoc::internal
