#pragma once

#include <array>
#include <functional>
#include <string>

namespace pintoc
{
/// A point in space. Coordinates beyond the problem's dimension are zero.
using Position = std::array<double, 3>;

/**
 * A function of position and time, in which the backends take their data. It is one type for all
 * dimensions, and says what it depends on, so that a backend need not sample it again and again.
 *
 * @code
 * ScalarField bump;
 * bump.value = [](const Position &x, double) { return std::exp(-x[0] * x[0]); };
 * bump.depends_on_time = false;
 * DistributedVector values;
 * space.interpolate(bump, 0, values);
 * @endcode
 */
struct ScalarField
{
  /// Returns the value at one point. Each rank calls it for its own points. Empty stands for zero.
  std::function<double(const Position &, double time)> value;
  /// Set it to false only if the value is the same everywhere.
  bool depends_on_position = true;
  /// Set it to false only if the value is the same at all times.
  bool depends_on_time = true;
  /// Names the field in error messages.
  std::string name = "A given function";

  /// The field that has this @p value everywhere and always.
  static ScalarField constant(double value);

  /// Whether `value` is empty.
  bool is_zero() const { return !value; }

  /// The value. Throws ExcInput on this rank, with the name and the place, if it is not finite.
  double operator()(const Position &position, double time) const;
};
} // namespace pintoc
