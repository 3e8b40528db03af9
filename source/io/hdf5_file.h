#pragma once

#include <hdf5.h>

#include <filesystem>
#include <map>
#include <stdexcept>
#include <string>
#include <vector>

namespace pintoc::internal
{
/// The cause alone. It is thrown on the ranks that meet it.
class Hdf5Error : public std::runtime_error
{
public:
  using std::runtime_error::runtime_error;
};

/// An HDF5 file of flat arrays. deal.II's own class sees errors only in its Debug flavour.
class Hdf5File
{
public:
  using Shape = std::vector<hsize_t>;

  /// Opens a file for reading, on this rank alone.
  explicit Hdf5File(const std::filesystem::path &path);

  /// Collective: makes a file that starts with @p header_bytes which HDF5 leaves alone.
  Hdf5File(const std::filesystem::path &path, MPI_Comm communicator, hsize_t header_bytes);

  ~Hdf5File();
  Hdf5File(const Hdf5File &) = delete;
  Hdf5File &operator=(const Hdf5File &) = delete;

  /// @name Collective. Number is double, std::uint64_t or char.
  /// @{
  template <typename Number>
  void create(const std::string &name, const Shape &shape);
  void set_attribute(const std::string &name, unsigned int value);
  void close();
  /// @}

  /// Fills a block of an array, on this rank alone.
  template <typename Number>
  void write(const std::string &name, const Shape &offset, const Shape &count, const Number *data);

  hid_t id() const { return file; }
  /// The arrays in the file's root.
  std::vector<std::string> names() const;
  Shape shape(const std::string &name);
  template <typename Number>
  std::vector<Number> read(const std::string &name, const Shape &offset, const Shape &count);
  template <typename Number>
  std::vector<Number> read(const std::string &name)
  {
    const Shape all = shape(name);
    return read<Number>(name, Shape(all.size(), 0), all);
  }

private:
  /// Keeps HDF5 from printing its errors while a file is open.
  struct Silence
  {
    Silence();
    ~Silence();
    H5E_auto2_t printer = nullptr;
    void *data = nullptr;
  };

  hid_t array(const std::string &name);

  Silence silence;
  hid_t file = -1;
  std::map<std::string, hid_t> arrays;
};
} // namespace pintoc::internal
