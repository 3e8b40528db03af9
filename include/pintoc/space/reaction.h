#pragma once

#include <pintoc/base/scalar_field.h>

#include <functional>
#include <vector>

namespace pintoc
{
/**
 * The term f in y_t - div(kappa grad y) + f(y) = s + u, for pintoc's own backends. It stands on the
 * left, so a positive f lowers y. Left empty, there is none. This is f = y^2:
 *
 * @code
 * Reaction square;
 * square.value = [](double, const Position *, double *states, const std::size_t n)
 * { std::transform(states, states + n, states, [](const double y) { return y * y; }); };
 * square.derivative = [](double, const Position *, double *states, const std::size_t n)
 * { std::transform(states, states + n, states, [](const double y) { return 2 * y; }); };
 * const Reaction the_same = Reaction::polynomial({0, 0, 1});
 * @endcode
 */
struct Reaction
{
  /**
   * Replaces each of the `n` `states` by the function's value there. `positions` are those of the
   * same points, but may be null unless depends_on_position is set. Each rank calls it for its own
   * points, in each sweep, so it must neither communicate nor throw. A value that is not finite
   * fails the step.
   */
  using Function =
    std::function<void(double time, const Position *positions, double *states, std::size_t n)>;

  /// f itself.
  Function value;
  /// The derivative of f in the state. Gradients need it, and each sweeper but SweeperType::imex.
  Function derivative;
  /// Whether any of the functions reads `positions`.
  bool depends_on_position = false;
  /// The second derivative in the state. Only products with Hessian::exact need it.
  Function second_derivative = nullptr;

  /// A polynomial with both derivatives. The @p coefficients run from degree 0.
  static Reaction polynomial(const std::vector<double> &coefficients);

  /// f = gamma y^3 / 3 - y.
  static Reaction nagumo(const double gamma) { return polynomial({0, -1, 0, gamma / 3}); }
};
} // namespace pintoc
