#pragma once

#include <pintoc/internal/step/time_stepper.h>

#include <deal.II/lac/block_vector.h>
#include <deal.II/lac/la_parallel_block_vector.h>
#include <deal.II/lac/trilinos_parallel_block_vector.h>
#include <deal.II/sundials/arkode.h>

#include <arkode/arkode_arkstep.h>

namespace pintoc::internal
{
/// Whether deal.II has compiled its ARKode for this type.
template <typename VectorType>
inline constexpr bool has_arkode = std::disjunction_v<
  std::is_same<VectorType, dealii::Vector<double>>,
  std::is_same<VectorType, dealii::BlockVector<double>>,
  std::is_same<VectorType, dealii::LinearAlgebra::distributed::Vector<double>>,
  std::is_same<VectorType, dealii::LinearAlgebra::distributed::BlockVector<double>>,
  std::is_same<VectorType, dealii::TrilinosWrappers::MPI::Vector>,
  std::is_same<VectorType, dealii::TrilinosWrappers::MPI::BlockVector>>;

/// Kennedy and Carpenter's ARK4(3)6L[2]SA from ARKODE, with fixed steps, on y' = M^-1 F.
template <typename VectorType>
class Ark4 : public TimeStepper<VectorType>
{
  using Arkode = dealii::SUNDIALS::ARKode<VectorType>;

public:
  Ark4(const TimeGrid &grid, const Equation<VectorType> &given, const StepperSettings &settings)
    : TimeStepper<VectorType>(grid, given, settings),
      arkode(arkode_data(), grid.communicator().space())
  {
    AssertThrow(
      this->equation.implicit_is_linear,
      ExcInput("PfasstSettings::integrator: ark4 needs an equation with implicit_is_linear."));
    arkode.explicit_function = [this](const double place, const VectorType &value, VectorType &rate)
    {
      this->explicit_terms(place, value, place, this->term);
      return as_rate(this->term, rate);
    };
    arkode.implicit_function = [this](const double place, const VectorType &value, VectorType &rate)
    {
      this->equation.implicit_function(this->point_at(place), value, this->term);
      return as_rate(this->term, rate);
    };
    arkode.jacobian_times_vector =
      [this](const VectorType &v, VectorType &product, const double place, const VectorType &,
             const VectorType &) { return arkode.implicit_function(place, v, product); };
    arkode.solve_linearized_system =
      [this](auto &, auto &, VectorType &x, const VectorType &b, double)
    {
      double gamma = 0;
      ARKStepGetCurrentGamma(arkode.get_arkode_memory(), &gamma);
      times_mass(this->equation.apply_mass, b, this->rhs);
      solve_homogeneous(gamma * this->step.step_size, this->rhs, x);
      return 0;
    };
    arkode.custom_setup = [](void *memory)
    {
      ARKStepSetTableNum(memory, ARKODE_ARK436L2SA_DIRK_6_3_4, ARKODE_ARK436L2SA_ERK_6_3_4);
      ARKStepSetMaxNumSteps(memory, -1);
      ARKStepSetInterpolantType(memory, ARK_INTERP_LAGRANGE);
    };
  }

private:
  /// ARKODE's time is the place in the step. Its tolerances only must not cut any solve short.
  static typename Arkode::AdditionalData arkode_data()
  {
    typename Arkode::AdditionalData data;
    data.final_time = data.output_period = data.initial_step_size = 1;
    data.minimum_step_size = 0;
    data.maximum_order = 4;
    data.implicit_function_is_linear = data.implicit_function_is_time_independent = true;
    data.relative_tolerance = 1e-15;
    data.absolute_tolerance = 1e-100;
    return data;
  }

  void solve_homogeneous(const double gamma, const VectorType &dual, VectorType &result) const
  {
    TimePoint point = this->step.point(0);
    point.on_finest_level = false;
    fill(result, 0);
    this->equation.solve_implicit(point, gamma, dual, result,
                                  1e-2 * this->tolerance * this->norm(dual));
  }

  int as_rate(const VectorType &dual, VectorType &rate) const
  {
    if (this->equation.apply_mass)
      solve_homogeneous(0, dual, rate);
    assign(rate, this->step.step_size, this->equation.apply_mass ? rate : dual, 0, dual);
    return 0;
  }

  void restart() override
  {
    // The rates leave Dirichlet values alone, so the start must have the right ones.
    if (this->equation.apply_mass)
    {
      this->equation.apply_mass(this->y, this->rhs);
      this->solve_stage(this->point_at(0), 0, 1e-2 * this->tolerance);
    }
    arkode.reset(0, 1, this->y);
  }

  void advance(const double from, const double to, const unsigned int n) override
  {
    ARKStepSetFixedStep(arkode.get_arkode_memory(), (to - from) / n);
    ARKStepSetStopTime(arkode.get_arkode_memory(), to);
    arkode.solve_ode_incrementally(this->y, to);
  }

  Arkode arkode;
};
} // namespace pintoc::internal
