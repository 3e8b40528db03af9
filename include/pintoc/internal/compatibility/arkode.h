#pragma once

#include <deal.II/lac/block_vector.h>
#include <deal.II/lac/la_parallel_block_vector.h>
#include <deal.II/lac/trilinos_parallel_block_vector.h>
#include <deal.II/lac/trilinos_vector.h>
#include <deal.II/sundials/arkode.h>

#include <arkode/arkode_arkstep.h>

// SUNDIALS 7.1 has moved the functions that all steppers share from ARKStep to ARKode.
#if DEAL_II_SUNDIALS_VERSION_GTE(7, 1, 0)
#define PINTOC_ARKODE(name) ARKode##name
#else
#define PINTOC_ARKODE(name) ARKStep##name
#endif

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

/// ARK4(3)6L[2]SA with fixed steps for y' = f(t, y) + A y on [0, 1], in any release of deal.II and
/// of SUNDIALS.
template <typename VectorType>
class Arkode
{
  using Solver = dealii::SUNDIALS::ARKode<VectorType>;

public:
  explicit Arkode(MPI_Comm space)
#if DEAL_II_VERSION_GTE(9, 8, 0)
    : stepper(linear(typename Stepper::AdditionalData())), solver(stepper, unit_interval(), space)
#else
    : solver(linear(unit_interval()), space)
#endif
  {
  }

  /// The rates are called as (t, y, result), and solve(gamma, b, x) solves x - gamma A x = b.
  template <typename Explicit, typename Implicit, typename Solve>
  void set_functions(const Explicit &explicit_rate, const Implicit &implicit_rate,
                     const Solve &solve)
  {
    // deal.II 9.4 wants a status, and later releases discard it.
    const auto with_status = [](const auto &rate)
    {
      return [rate](const double time, const VectorType &y, VectorType &result)
      {
        rate(time, y, result);
        return 0;
      };
    };
    stepper.explicit_function = with_status(explicit_rate);
    stepper.implicit_function = with_status(implicit_rate);
    stepper.jacobian_times_vector =
      [this](const VectorType &v, VectorType &product, const double time, const VectorType &,
             const VectorType &) { return stepper.implicit_function(time, v, product); };
    stepper.solve_linearized_system =
      [this, solve](auto &, auto &, VectorType &x, const VectorType &b, double)
    {
      double gamma = 0;
      PINTOC_ARKODE(GetCurrentGamma)(stepper.get_arkode_memory(), &gamma);
      solve(gamma, b, x);
      return 0;
    };
    stepper.custom_setup = [](void *memory)
    {
#if DEAL_II_SUNDIALS_VERSION_GTE(6, 0, 0)
      ARKStepSetTableNum(memory, ARKODE_ARK436L2SA_DIRK_6_3_4, ARKODE_ARK436L2SA_ERK_6_3_4);
#else
      ARKStepSetTableNum(memory, ARK436L2SA_DIRK_6_3_4, ARK436L2SA_ERK_6_3_4);
#endif
      PINTOC_ARKODE(SetMaxNumSteps)(memory, -1);
      PINTOC_ARKODE(SetInterpolantType)(memory, ARK_INTERP_LAGRANGE);
    };
  }

  void restart(const VectorType &y)
  {
    solver.reset(0, 1, y);
  }

  void advance(VectorType &y, const double step, const double end)
  {
    PINTOC_ARKODE(SetFixedStep)(stepper.get_arkode_memory(), step);
    PINTOC_ARKODE(SetStopTime)(stepper.get_arkode_memory(), end);
    solver.solve_ode_incrementally(y, end);
  }

private:
  /// The tolerances only must not cut any solve short.
  static typename Solver::AdditionalData unit_interval()
  {
    typename Solver::AdditionalData data;
    data.final_time = data.output_period = data.initial_step_size = 1;
    data.minimum_step_size = 0;
    data.relative_tolerance = 1e-15;
    data.absolute_tolerance = 1e-100;
    return data;
  }

  template <typename Data>
  static Data linear(Data data)
  {
    data.implicit_function_is_linear = data.implicit_function_is_time_independent = true;
#if DEAL_II_VERSION_GTE(9, 8, 0)
    data.order = 4;
#else
    data.maximum_order = 4;
#endif
    return data;
  }

  // From deal.II 9.8 on, the functions belong to a stepper of their own.
#if DEAL_II_VERSION_GTE(9, 8, 0)
  using Stepper = dealii::SUNDIALS::ARKStepper<VectorType>;
  Stepper stepper;
  Solver solver;
#else
  Solver solver;
  Solver &stepper = solver;
#endif
};
} // namespace pintoc::internal

#undef PINTOC_ARKODE
