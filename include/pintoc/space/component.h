#pragma once

#include <pintoc/base/coefficient.h>

namespace pintoc
{
/**
 * One equation c (y_t + v . grad y) - div(kappa grad y) + f = s + B u, for pintoc's own backends. A
 * system has several, whose coefficients may depend on all their states. This is steel in SI units:
 *
 * @code
 * Component temperature;
 * temperature.capacity = Coefficient::constant(7850 * 460);
 * temperature.diffusivity = Coefficient::constant(52);
 * FiniteElementProblem<2> plate;
 * plate.components = {temperature};
 * @endcode
 *
 * The Equation's M then holds c. For integrals, use Discretization::times_mass() and
 * inner_product(), and for a Tracking observe_everywhere().
 */
struct Component
{
  /// In a system, it tells the components apart in files.
  std::string name = {};

  /// c, which must be positive.
  Coefficient capacity = Coefficient::constant(1);

  /// kappa, which must not be negative.
  Coefficient diffusivity = Coefficient::constant(1);

  /// v, with an entry for each direction, or empty.
  std::vector<Coefficient> velocity = {};

  /// f. A single equation may have a Reaction in its place.
  Coefficient reaction = {};
};
} // namespace pintoc
