#pragma once

#include "io/hdf5_file.h"

#include <functional>
#include <optional>

namespace pintoc::internal
{
/// The columns of a table that each space rank holds: one block after the other.
struct Columns
{
  /// Collective.
  Columns(std::size_t n_local, MPI_Comm space);
  hsize_t first = 0, count, total = 0;
};

/**
 * Replaces an HDF5 file whole or not at all, with all ranks writing. Arrays are declared first, so
 * that a full disk shows before HDF5 meets it. Collective; throws ExcWriteFailed on all ranks.
 */
class ArrayWriter
{
public:
  using Shape = Hdf5File::Shape;

  ArrayWriter(std::filesystem::path path, MPI_Comm communicator, unsigned int format);
  /// Removes what is left of a failed attempt.
  ~ArrayWriter();
  ArrayWriter(const ArrayWriter &) = delete;
  ArrayWriter &operator=(const ArrayWriter &) = delete;

  template <typename Number>
  void declare(const std::string &name, const Shape &shape)
  {
    double size = sizeof(Number);
    for (const hsize_t extent : shape)
      size *= static_cast<double>(extent);
    bytes += size + 2048;
    declarations.emplace_back([this, name, shape] { file->create<Number>(name, shape); });
  }

  /// After the declarations. A @p label makes it a sealed file.
  void open(const std::string &label = "");

  /// On this rank alone. A failure shows in commit(), so that no rank leaves the others waiting.
  template <typename Number>
  void write(const std::string &name, const Shape &offset, const Shape &count, const Number *data)
  {
    attempt([&] { file->write(name, offset, count, data); });
  }

  void commit();

private:
  void attempt(const std::function<void()> &work);
  void throw_any_failure();

  std::filesystem::path path, draft;
  MPI_Comm communicator;
  unsigned int format;
  std::string seal_label, failure;
  double bytes = 1 << 14;
  std::vector<std::function<void()>> declarations;
  std::optional<Hdf5File> file;
};
} // namespace pintoc::internal
