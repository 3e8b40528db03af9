#include "io/hdf5_file.h"

#include <pintoc/internal/base/collective.h>

#include "io/hdf5_calls.h"

#include <numeric>

namespace pintoc::internal
{
namespace
{
using hdf5::checked;
using hdf5::Handle;

template <typename Number>
hid_t type_of()
{
  if constexpr (std::is_same_v<Number, double>)
    return H5T_NATIVE_DOUBLE;
  return std::is_same_v<Number, char> ? H5T_NATIVE_UCHAR : H5T_NATIVE_UINT64;
}

hsize_t volume(const Hdf5File::Shape &shape)
{
  return std::accumulate(shape.begin(), shape.end(), hsize_t{1}, std::multiplies<>());
}

/// Calls @p transfer with the dataspaces of a block, in memory and in the file.
template <typename Transfer>
void with_block(const hid_t array, const Hdf5File::Shape &offset, const Hdf5File::Shape &count,
                const Transfer &transfer)
{
  if (volume(count) == 0)
    return;
  const Handle in_file(H5Dget_space(array));
  const Handle in_memory(H5Screate_simple(static_cast<int>(count.size()), count.data(), nullptr));
  if (H5Sget_simple_extent_ndims(in_file.id) != static_cast<int>(count.size()))
    throw Hdf5Error("an array has the wrong number of axes");
  if (!count.empty())
    checked(H5Sselect_hyperslab(in_file.id, H5S_SELECT_SET, offset.data(), nullptr, count.data(),
                                nullptr));
  checked(transfer(in_memory.id, in_file.id));
}

/// Files are replaced whole, so no lock is needed, and many cluster file systems refuse one.
void do_without_locks([[maybe_unused]] const Handle &access)
{
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0))
  checked(H5Pset_file_locking(access.id, false, true));
#endif
}
} // namespace

Hdf5File::Silence::Silence()
{
  H5Eget_auto2(H5E_DEFAULT, &printer, &data);
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
}

Hdf5File::Silence::~Silence()
{
  H5Eset_auto2(H5E_DEFAULT, printer, data);
}

Hdf5File::Hdf5File(const std::filesystem::path &path)
{
  const Handle access(H5Pcreate(H5P_FILE_ACCESS));
  do_without_locks(access);
  file = checked(H5Fopen(path.c_str(), H5F_ACC_RDONLY, access.id));
}

Hdf5File::Hdf5File(const std::filesystem::path &path, MPI_Comm communicator,
                   const hsize_t header_bytes)
{
  const Handle creation(H5Pcreate(H5P_FILE_CREATE)), access(H5Pcreate(H5P_FILE_ACCESS));
  checked(H5Pset_userblock(creation.id, header_bytes));
  do_without_locks(access);
  if (size_of(communicator) > 1)
    checked(H5Pset_fapl_mpio(access.id, communicator, MPI_INFO_NULL));
  file = checked(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, creation.id, access.id));
}

Hdf5File::~Hdf5File()
{
  for (const auto &entry : arrays)
    H5Dclose(entry.second);
  if (file >= 0)
    H5Fclose(file);
}

void Hdf5File::close()
{
  herr_t worst = 0;
  for (const auto &entry : std::exchange(arrays, {}))
    worst = std::min(worst, H5Dclose(entry.second));
  checked(std::min(worst, H5Fclose(std::exchange(file, -1))));
}

template <typename Number>
void Hdf5File::create(const std::string &name, const Shape &shape)
{
  const Handle space(H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr));
  const Handle creation(H5Pcreate(H5P_DATASET_CREATE));
  checked(H5Pset_fill_time(creation.id, H5D_FILL_TIME_NEVER));
  const hid_t made = checked(H5Dcreate2(file, name.c_str(), type_of<Number>(), space.id,
                                        H5P_DEFAULT, creation.id, H5P_DEFAULT));
  arrays[name] = made;
}

void Hdf5File::set_attribute(const std::string &name, const unsigned int value)
{
  const Handle space(H5Screate(H5S_SCALAR));
  const Handle attribute(
    H5Acreate2(file, name.c_str(), H5T_NATIVE_UINT, space.id, H5P_DEFAULT, H5P_DEFAULT));
  checked(H5Awrite(attribute.id, H5T_NATIVE_UINT, &value));
}

hid_t Hdf5File::array(const std::string &name)
{
  if (arrays.count(name) == 0)
  {
    const hid_t opened = checked(H5Dopen2(file, name.c_str(), H5P_DEFAULT));
    arrays[name] = opened;
  }
  return arrays[name];
}

template <typename Number>
void Hdf5File::write(const std::string &name, const Shape &offset, const Shape &count,
                     const Number *data)
{
  with_block(
    array(name), offset, count,
    [&](const hid_t in_memory, const hid_t in_file)
    { return H5Dwrite(array(name), type_of<Number>(), in_memory, in_file, H5P_DEFAULT, data); });
}

std::vector<std::string> Hdf5File::names() const
{
  std::vector<std::string> result;
  const auto add = [](const hid_t group, const char *name, const H5L_info_t *, void *list)
  {
    if (const hid_t opened = H5Dopen2(group, name, H5P_DEFAULT); opened >= 0)
    {
      H5Dclose(opened);
      static_cast<std::vector<std::string> *>(list)->emplace_back(name);
    }
    return herr_t{0};
  };
  checked(H5Literate(file, H5_INDEX_NAME, H5_ITER_INC, nullptr, add, &result));
  return result;
}

Hdf5File::Shape Hdf5File::shape(const std::string &name)
{
  const Handle space(H5Dget_space(array(name)));
  Shape result(checked(H5Sget_simple_extent_ndims(space.id)));
  checked(H5Sget_simple_extent_dims(space.id, result.data(), nullptr));
  return result;
}

template <typename Number>
std::vector<Number> Hdf5File::read(const std::string &name, const Shape &offset, const Shape &count)
{
  std::vector<Number> data(volume(count));
  with_block(array(name), offset, count,
             [&](const hid_t in_memory, const hid_t in_file) {
               return H5Dread(array(name), type_of<Number>(), in_memory, in_file, H5P_DEFAULT,
                              data.data());
             });
  return data;
}

// A type in a template argument list cannot take parentheses.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define PINTOC_HDF5_ARRAYS_OF(Number)                                                              \
  template void Hdf5File::create<Number>(const std::string &, const Shape &);                      \
  template void Hdf5File::write(const std::string &, const Shape &, const Shape &,                 \
                                const Number *);                                                   \
  template std::vector<Number> Hdf5File::read(const std::string &, const Shape &, const Shape &)
// NOLINTEND(bugprone-macro-parentheses)
PINTOC_HDF5_ARRAYS_OF(double);
PINTOC_HDF5_ARRAYS_OF(std::uint64_t);
PINTOC_HDF5_ARRAYS_OF(char);
} // namespace pintoc::internal
