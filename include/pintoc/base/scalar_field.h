#pragma once

#include <array>
#include <functional>
#include <string>

namespace pintoc
{
/// A point in space. Coordinates beyond the problem's dimension are zero.
using Position = std::array<double, 3>;

/// A function of position and time, with what a backend needs to sample it no more than necessary.
struct ScalarField
{
  /// Empty stands for zero.
  std::function<double(const Position &, double time)> value;
  bool depends_on_position = true;
  bool depends_on_time = true;
  /// Names the field in error messages.
  std::string name = "A given function";

  static ScalarField constant(double value);

  bool is_zero() const { return !value; }

  /// Throws ExcInput, with the name and the place, if the value is not finite.
  double operator()(const Position &position, double time) const;
};
} // namespace pintoc
