#include "base/files.h"

#include <pintoc/base/exceptions.h>

#include <cerrno>
#include <system_error>

namespace pintoc::internal
{
namespace
{
ExcWriteFailed write_error(const std::filesystem::path &path, const std::error_code &cause)
{
  return ExcWriteFailed("Cannot write '" + path.string() + "': " + cause.message() + ".");
}
} // namespace

void make_directory(const std::filesystem::path &path)
{
  std::error_code cause;
  std::filesystem::create_directories(path, cause);
  AssertThrow(!cause, write_error(path, cause));
}

void check_written(std::ofstream &out, const std::filesystem::path &path)
{
  out.flush();
  AssertThrow(out.good(), write_error(path, {errno, std::generic_category()}));
}

void write_file(const std::filesystem::path &path, const std::function<void(std::ostream &)> &write)
{
  const std::filesystem::path draft = path.string() + ".part";
  std::ofstream out(draft, std::ios::binary);
  if (out)
    write(out);
  out.close();
  std::error_code cause;
  if (out.fail())
    cause = {errno == 0 ? EIO : errno, std::generic_category()};
  else
    std::filesystem::rename(draft, path, cause);
  if (!cause)
    return;
  std::error_code ignored;
  std::filesystem::remove(draft, ignored);
  throw write_error(path, cause);
}
} // namespace pintoc::internal
