#include "io/array_writer.h"

#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/base/text.h>

#include "io/disk_room.h"
#include "io/seal.h"

#include <fcntl.h>
#include <unistd.h>

#include <chrono>

namespace pintoc::internal
{
namespace
{
/// Opens a file or a directory for @p work, which returns an error number.
template <typename Work>
void with_descriptor(const std::filesystem::path &path, const int flags, const Work &work)
{
  const int descriptor = ::open(path.c_str(), flags, 0666);
  const int error = descriptor < 0 ? errno : work(descriptor);
  if (descriptor >= 0)
    ::close(descriptor);
  // Not every file system has every call.
  if (error != 0 && error != EINVAL && error != EOPNOTSUPP)
    throw Hdf5Error(std::generic_category().message(error));
}

void flush_to_disk(const std::filesystem::path &path)
{
  with_descriptor(path, O_RDONLY, [](const int file) { return fsync(file) == 0 ? 0 : errno; });
}

/// Those of jobs that were killed while they wrote.
void remove_drafts(const std::filesystem::path &path)
{
  std::error_code ignored;
  for (const auto &entry : std::filesystem::directory_iterator(path.parent_path(), ignored))
    if (entry.path().filename().string().rfind(path.filename().string() + ".part", 0) == 0)
      std::filesystem::remove(entry.path(), ignored);
}
} // namespace

Columns::Columns(const std::size_t n_local, MPI_Comm space) : count(n_local)
{
  MPI_Scan(&count, &first, 1, MPI_UINT64_T, MPI_SUM, space);
  MPI_Allreduce(&count, &total, 1, MPI_UINT64_T, MPI_SUM, space);
  first -= count;
}

ArrayWriter::ArrayWriter(std::filesystem::path path, MPI_Comm communicator,
                         const unsigned int format)
  : path(std::move(path)), communicator(communicator), format(format)
{
  // Open MPI names a semaphore after the file, which a killed job can leave locked for ever.
  std::string name = text(this->path.string(), ".part-", getpid(), "-",
                          std::chrono::system_clock::now().time_since_epoch().count() % 1000003);
  broadcast(communicator, 0, name);
  draft = name;
}

ArrayWriter::~ArrayWriter()
{
  file.reset();
  std::error_code ignored;
  if (rank_in(communicator) == 0)
    std::filesystem::remove(draft, ignored);
}

void ArrayWriter::attempt(const std::function<void()> &work)
{
  try
  {
    if (failure.empty())
      work();
  }
  catch (const std::runtime_error &error)
  {
    failure = error.what();
  }
}

void ArrayWriter::throw_any_failure()
{
  failure = first_message(communicator, failure);
  AssertThrow(failure.empty(),
              ExcWriteFailed("Cannot write '" + path.string() + "': " + failure + "."));
}

void ArrayWriter::open(const std::string &label)
{
  seal_label = label;
  const auto reserve = [&]
  {
    remove_drafts(path);
    with_descriptor(draft, O_WRONLY | O_CREAT,
                    [&](const int descriptor)
                    { return reserve_room(descriptor, static_cast<std::uint64_t>(bytes)); });
  };
  if (rank_in(communicator) == 0)
    attempt(reserve);
  throw_any_failure();
  attempt([&] { file.emplace(draft, communicator, label.empty() ? 0 : seal_bytes); });
  throw_any_failure();
  attempt([&] { file->set_attribute("format", format); });
  for (const auto &declaration : declarations)
    attempt(declaration);
  throw_any_failure();
}

void ArrayWriter::commit()
{
  throw_any_failure();
  attempt([&] { file->close(); });
  attempt([&] { flush_to_disk(draft); });
  throw_any_failure();
  if (!seal_label.empty())
    failure = seal(draft, seal_label, communicator);
  throw_any_failure();
  const auto replace = [&]
  {
    flush_to_disk(draft);
    std::filesystem::rename(draft, path);
    flush_to_disk(path.parent_path());
  };
  if (rank_in(communicator) == 0)
    attempt(replace);
  throw_any_failure();
}
} // namespace pintoc::internal
