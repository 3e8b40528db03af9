#pragma once

#include <pintoc/base/scalar_field.h>

#include <vector>

namespace pintoc
{
/**
 * A function of position, material, time and state, such as a conductivity. A backend evaluates it
 * at many points at once. This is 1 + y / 2:
 *
 * @code
 * Coefficient kappa;
 * kappa.value = [](const Coefficient::Points &points, double *result)
 * {
 *   for (std::size_t i = 0; i < points.size; ++i)
 *     result[i] = 1 + points.states[0][i] / 2;
 * };
 * kappa.derivatives = {Coefficient::constant(0.5)};
 * kappa.depends_on_position = kappa.depends_on_time = false;
 * @endcode
 */
struct Coefficient
{
  /// The arguments at several points. Each array has `size` entries.
  struct Points
  {
    /// The number of points.
    std::size_t size = 0;
    /// It is the same for all of them.
    double time = 0;
    /// They may be null unless depends_on_position is set.
    const Position *positions = nullptr;
    /// They may be null unless depends_on_material is set.
    const unsigned int *materials = nullptr;
    /// One array for each component. They may be null unless there are `derivatives`.
    const double *const *states = nullptr;
  };

  /// Writes a value for each point. It must neither communicate nor throw. Empty stands for zero.
  std::function<void(const Points &points, double *result)> value;

  /**
   * If it depends on the state: its derivative with respect to each component. Those that depend on
   * the state have their own in turn, which products with Hessian::exact need.
   */
  std::vector<Coefficient> derivatives = {};

  /// Set it to false only if the function does not read the positions.
  bool depends_on_position = true;

  /// Set it to false only if the function does not read the time.
  bool depends_on_time = true;

  /// Set it if the function reads the materials.
  bool depends_on_material = false;

  /// Names the coefficient in error messages.
  std::string name = "A coefficient";

  /// The coefficient that has this @p value everywhere and always.
  static Coefficient constant(double value);

  /// The same function as a @p field.
  static Coefficient of_field(const ScalarField &field);

  /// Whether `value` is empty.
  bool is_zero() const { return !value; }

  /// Whether it has `derivatives`.
  bool depends_on_state() const { return !derivatives.empty(); }

  /// Whether it depends on the time or on the state.
  bool changes() const { return !is_zero() && (depends_on_time || depends_on_state()); }

  /// Whether it depends on nothing at all.
  bool is_constant() const
  {
    return is_zero() || !(changes() || depends_on_position || depends_on_material);
  }

  /// The derivative with respect to one @p component of the state, which may be zero.
  const Coefficient &derivative(unsigned int component) const;

  /// Calls `value`, or writes zeros.
  void evaluate(const Points &points, double *result) const;

  /// The value at one point, whose @p state has an entry for each component if it is needed.
  double at(const Site &site, double time, const std::vector<double> &state = {}) const;
};
} // namespace pintoc
