#pragma once

#include "io/hdf5_array.h"
#include "io/samples.h"

namespace pintoc::internal
{
/// Tells the values of a file from its coordinates and from what merely describes them.
class Hdf5Contents
{
public:
  /// Throws ExcInput if the file has no array that the request can mean, or several.
  Hdf5Contents(const Hdf5File &file, const SampleRequest &request);

  std::vector<std::string> paths;
  /// The path of the values.
  std::string variable;
  /// The "y", "x" and "t" of a request for "T(y, x, t)".
  std::vector<std::string> stated_order;

  /// The arrays that may be the coordinate of an axis: those of the nearest group that has any.
  std::vector<std::string> coordinates(int axis) const;
  /// The same for `points`.
  std::vector<std::string> point_lists() const;

private:
  struct Entry
  {
    std::string path;
    int axis = -1;
    /// Bounds, flags, scales, texts and so on. They are values only if they are asked for.
    bool is_auxiliary = false;
    bool is_scalar = false, is_points = false;
  };

  void list_entries(const Hdf5File &file);
  void assign_axes(const SampleRequest &request);
  std::string choose_variable(const SampleRequest &request) const;
  bool has_coordinates_aside() const;
  template <typename Condition>
  std::vector<std::string> nearest(const Condition &condition) const;

  std::vector<Entry> entries;
};
} // namespace pintoc::internal
