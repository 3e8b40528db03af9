#include "io/seal.h"

#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/base/text.h>

#include "base/hash.h"

#include <array>
#include <fstream>

namespace pintoc::internal
{
namespace
{
/// The sum of the hashes of all blocks. None if one cannot be read.
std::optional<std::uint64_t> checksum(const std::filesystem::path &path, MPI_Comm communicator)
{
  constexpr std::uint64_t block_bytes = 1 << 20;
  std::ifstream in(path, std::ios::binary);
  std::string block(block_bytes, 0);
  std::array<std::uint64_t, 2> sum_and_failures = {0, in ? 0U : 1U};
  for (std::uint64_t index = rank_in(communicator); in; index += size_of(communicator))
  {
    in.seekg(static_cast<std::streamoff>(seal_bytes + index * block_bytes));
    in.read(block.data(), block_bytes);
    if (in.gcount() > 0)
      sum_and_failures[0] += hashed_bytes(index, block.data(), in.gcount());
  }
  sum_and_failures[1] += in.bad() ? 1 : 0;
  MPI_Allreduce(MPI_IN_PLACE, sum_and_failures.data(), 2, MPI_UINT64_T, MPI_SUM, communicator);
  return sum_and_failures[1] == 0 ? std::optional(sum_and_failures[0]) : std::nullopt;
}

std::string seal_text(const std::string &label, const std::uint64_t sum)
{
  std::string header =
    text(label, "\nchecksum ", std::hex, hashed_bytes(sum, label.data(), label.size()), "\n");
  header.resize(seal_bytes, 0);
  return header;
}

/// Empty if there is no such file.
std::string read_header(const std::filesystem::path &path, MPI_Comm communicator)
{
  std::string header;
  if (std::error_code ignored; rank_in(communicator) == 0 && std::filesystem::exists(path, ignored))
  {
    header.resize(seal_bytes, 0);
    if (std::filesystem::is_regular_file(path, ignored))
      std::ifstream(path, std::ios::binary).read(header.data(), seal_bytes);
  }
  broadcast(communicator, 0, header);
  return header;
}
} // namespace

std::string seal(const std::filesystem::path &path, const std::string &label, MPI_Comm communicator)
{
  const std::optional<std::uint64_t> sum = checksum(path, communicator);
  if (!sum)
    return "it cannot be read back";
  if (rank_in(communicator) > 0)
    return "";
  std::fstream out(path, std::ios::binary | std::ios::in | std::ios::out);
  out << seal_text(label, *sum);
  out.close();
  return out.fail() ? std::generic_category().message(errno) : "";
}

std::optional<std::string> read_label(const std::filesystem::path &path, MPI_Comm communicator)
{
  const std::string header = read_header(path, communicator);
  return header.empty() ? std::nullopt : std::optional(header.substr(0, header.find('\n')));
}

bool seal_is_intact(const std::filesystem::path &path, MPI_Comm communicator)
{
  const std::string header = read_header(path, communicator);
  const std::optional<std::uint64_t> sum = checksum(path, communicator);
  return sum && header == seal_text(header.substr(0, header.find('\n')), *sum);
}
} // namespace pintoc::internal
