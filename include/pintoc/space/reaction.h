#pragma once

#include <pintoc/base/scalar_field.h>

#include <functional>
#include <vector>

namespace pintoc
{
/// The term f in y_t - div(kappa grad y) + f(y) = s + u. Left empty, there is none.
struct Reaction
{
  /// Replaces @p n states by the function's values. @p positions may be null unless it needs them.
  using Function =
    std::function<void(double time, const Position *positions, double *states, std::size_t n)>;

  Function value;
  /// With respect to the state.
  Function derivative;
  bool depends_on_position = false;
  /// For exact Hessians.
  Function second_derivative = nullptr;

  /// The coefficients run from degree 0.
  static Reaction polynomial(const std::vector<double> &coefficients);

  /// f = gamma y^3 / 3 - y.
  static Reaction nagumo(const double gamma) { return polynomial({0, -1, 0, gamma / 3}); }
};
} // namespace pintoc
