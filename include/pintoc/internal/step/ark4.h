#pragma once

#include <pintoc/internal/compatibility/arkode.h>
#include <pintoc/internal/step/time_stepper.h>

namespace pintoc::internal
{
/// Kennedy and Carpenter's ARK4(3)6L[2]SA from ARKODE, with fixed steps, on y' = M^-1 F.
template <typename VectorType>
class Ark4 : public TimeStepper<VectorType>
{
public:
  Ark4(const TimeGrid &grid, const Equation<VectorType> &given, const StepperSettings &settings)
    : TimeStepper<VectorType>(grid, given, settings), arkode(grid.communicator().space())
  {
    AssertThrow(
      this->equation.implicit_is_linear,
      ExcInput("PfasstSettings::integrator: ark4 needs an equation with implicit_is_linear."));
    const auto explicit_rate = [this](const double place, const VectorType &value, VectorType &rate)
    {
      this->explicit_terms(place, value, place, this->term);
      as_rate(this->term, rate);
    };
    const auto implicit_rate = [this](const double place, const VectorType &value, VectorType &rate)
    {
      this->equation.implicit_function(this->point_at(place), value, this->term);
      as_rate(this->term, rate);
    };
    const auto solve = [this](const double gamma, const VectorType &b, VectorType &x)
    {
      times_mass(this->equation.apply_mass, b, this->rhs);
      solve_homogeneous(gamma * this->step.step_size, this->rhs, x);
    };
    arkode.set_functions(explicit_rate, implicit_rate, solve);
  }

private:
  void solve_homogeneous(const double gamma, const VectorType &dual, VectorType &result) const
  {
    TimePoint point = this->step.point(0);
    point.on_finest_level = false;
    fill(result, 0);
    this->equation.solve_implicit(point, gamma, dual, result,
                                  1e-2 * this->tolerance * this->norm(dual));
  }

  void as_rate(const VectorType &dual, VectorType &rate) const
  {
    if (this->equation.apply_mass)
      solve_homogeneous(0, dual, rate);
    assign(rate, this->step.step_size, this->equation.apply_mass ? rate : dual, 0, dual);
  }

  void restart() override
  {
    // The rates leave Dirichlet values alone, so the start must have the right ones.
    if (this->equation.apply_mass)
    {
      this->equation.apply_mass(this->y, this->rhs);
      this->solve_stage(this->point_at(0), 0, 1e-2 * this->tolerance);
    }
    arkode.restart(this->y);
  }

  void advance(const double from, const double to, const unsigned int n) override
  {
    arkode.advance(this->y, (to - from) / n, to);
  }

  /// Its time is the place in the step.
  Arkode<VectorType> arkode;
};
} // namespace pintoc::internal
