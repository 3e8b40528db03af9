#pragma once

#include <array>
#include <functional>
#include <string>

namespace pintoc
{
/// A point in space. Coordinates beyond the problem's dimension are zero.
using Position = std::array<double, 3>;

/// A position, with the material id of a cell that holds it, and one component of a system.
struct Site
{
  /// The point in space.
  Position position{};
  /// It is 0 on a backend that has no cells.
  unsigned int material = 0;
  /// It counts from 0.
  unsigned int component = 0;
};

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

  /// Optional, and set by of_sites(). A backend then calls it in place of `value`.
  std::function<double(const Site &, double time)> value_at_site = nullptr;

  /// Set it if that reads the material. Such a field may jump between cells.
  bool depends_on_material = false;

  /// A field that differs between the components of a system, or between materials.
  static ScalarField of_sites(const std::function<double(const Site &, double time)> &value);

  /// The field that has this @p value everywhere and always.
  static ScalarField constant(double value);

  /// Whether `value` is empty.
  bool is_zero() const { return !value; }

  /// The value. Throws ExcInput on this rank, with the name and the place, if it is not finite.
  double operator()(const Position &position, double time) const;

  /// The same at a site.
  double at(const Site &site, double time) const;

  /// The same without the check.
  double unchecked_at(const Site &site, const double time) const
  {
    return value_at_site ? value_at_site(site, time) : value ? value(site.position, time) : 0;
  }
};
} // namespace pintoc
