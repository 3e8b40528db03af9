#pragma once

#include "io/axis_order.h"
#include "io/hdf5_contents.h"

namespace pintoc::internal
{
/// Reads the coordinates of an array, and the marks that tie them to its axes. Throws ArrayFault.
class Hdf5Coordinates
{
public:
  /// Adds units and doubts to @p samples.
  Hdf5Coordinates(const Hdf5File &file, const Hdf5Contents &contents, const Hdf5Array &values,
                  const SampleRequest &request, Samples &samples);

  /// Those of the values, without lengths of 1. All else refers to these axes.
  Lengths lengths;
  /// Sorted by axis.
  std::vector<Coordinate> coordinates;
  /// Whether they come from an array `points`, which must stay a list.
  bool are_listed_points = false;

  /// Throws for an axis that is marked, but along which no coordinate can run.
  void refuse_bare_axes() const;

private:
  /// What the file or the user says about an axis of the values.
  struct Mark
  {
    /// The path of its dimension scale, and its name for messages.
    std::string scale, name;
    int axis = -1;
  };

  void read_marks();
  void apply_stated_order(std::vector<Mark> &all) const;
  int axis_of_scale(const Hdf5Array &scale) const;
  /// None if it belongs to other values.
  std::optional<std::vector<Span>> places_for(const Hdf5Array &array, int axis) const;
  std::vector<Span> places_left(const Lengths &shape, int axis) const;
  void add_axis(int axis);
  void add_points(const Hdf5Array &array);
  void note_unit(const Hdf5Array &array, int axis);

  const Hdf5File &file;
  const Hdf5Contents &contents;
  const Hdf5Array &values;
  const SampleRequest &request;
  Samples &samples;
  std::vector<Mark> marks;
};
} // namespace pintoc::internal
