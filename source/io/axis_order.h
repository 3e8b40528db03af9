#pragma once

#include <cstddef>
#include <string>
#include <vector>

/// Finds the axes of an array of values along which its coordinates run.
namespace pintoc::internal
{
/// Indices of the values' axes.
using Span = std::vector<std::size_t>;
using Lengths = std::vector<std::size_t>;

/// A vector or a full array of one coordinate, as meshgrid makes them.
struct Coordinate
{
  /// The index in Samples::axes.
  int axis = 0;
  std::string name;
  /// Without lengths of 1.
  Lengths shape;
  std::vector<double> numbers;
  /// The places that the file's marks leave for it. Each has an entry for each of its lengths.
  std::vector<Span> places;
};

/// How a coordinate lies in the values.
struct Placement
{
  /// The axes along which it changes.
  Span span;
  /// For each axis of the values, the step in its numbers.
  std::vector<std::size_t> strides;
};

struct AxisOrder
{
  /// One for each coordinate.
  std::vector<Placement> placements;
  /// Otherwise the coordinates of space share axes, and give scattered points.
  bool is_grid = true;

  /// Whether time, x, y and z follow each other.
  bool is_documented() const;
};

/// All runs of neighbouring axes in @p lengths that have this @p shape.
std::vector<Span> places_of_shape(const Lengths &shape, const Lengths &lengths);

/**
 * The orders in which the @p coordinates, sorted by axis, account for all axes of values with
 * these @p lengths, none of which is 1. Grids are preferred to scattered points.
 */
std::vector<AxisOrder> possible_orders(const std::vector<Coordinate> &coordinates,
                                       const Lengths &lengths);
} // namespace pintoc::internal
