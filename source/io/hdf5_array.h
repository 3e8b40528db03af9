#pragma once

#include "io/hdf5_calls.h"

#include <memory>
#include <optional>

namespace pintoc::internal
{
/// An array of an HDF5 file, with what netCDF-4 and MATLAB note about it. Throws Hdf5Error.
class Hdf5Array
{
public:
  /// The paths of a file's arrays, those of the root first. There is no leading slash.
  static std::vector<std::string> paths_in(const Hdf5File &file);

  Hdf5Array(const Hdf5File &file, std::string path);

  hid_t id() const { return handle->id; }
  /// The number of entries, which may be too large for an integer.
  double size() const;
  bool holds_numbers() const;

  /// @name Attributes. A missing one is empty.
  /// @{
  bool has(const char *attribute) const;
  std::string text_of(const char *attribute) const;
  std::vector<std::string> texts_of(const char *attribute) const;
  std::vector<double> numbers_of(const char *attribute) const;
  bool has_integers(const char *attribute) const;
  /// @}

  bool is_from_matlab() const { return has("MATLAB_class"); }
  bool is_from_netcdf() const;
  bool is_scale() const { return text_of("CLASS") == "DIMENSION_SCALE"; }
  /// netCDF keeps an array without contents for a dimension that has no coordinate variable.
  bool is_bare_dimension() const;

  /// For each axis, the path of its dimension scale, or nothing. @p all are the file's paths.
  std::vector<std::string> scales(const std::vector<std::string> &all) const;

  std::string path;
  Hdf5File::Shape shape;

private:
  const Hdf5File *file;
  std::shared_ptr<hdf5::Handle> handle;
};

/// The name that the author gave to the array at @p path, without its groups.
std::string array_name(const std::string &path);
/// Its groups, each followed by a slash.
std::string group_of(const std::string &path);
} // namespace pintoc::internal
