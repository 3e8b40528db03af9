#pragma once

#include <pintoc/internal/step/time_stepper.h>

namespace pintoc::internal
{
/// F_I and the source by backward Euler, F_E by forward Euler.
template <typename VectorType>
class ImexEuler : public TimeStepper<VectorType>
{
public:
  using TimeStepper<VectorType>::TimeStepper;

private:
  void advance(const double from, const double to, const unsigned int n) override
  {
    const double width = (to - from) / n, h = width * this->step.step_size;
    for (unsigned int k = 0; k < n; ++k)
    {
      const double place = from + k * width;
      this->explicit_terms(place, this->y, place + width, this->term);
      times_mass(this->equation.apply_mass, this->y, this->rhs);
      assign(this->rhs, 1, this->rhs, h, this->term);
      this->solve_stage(this->point_at(place + width), h, width * this->tolerance);
    }
  }
};
} // namespace pintoc::internal
