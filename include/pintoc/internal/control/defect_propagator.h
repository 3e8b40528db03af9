#pragma once

#include <pintoc/internal/control/homogeneous_step.h>
#include <pintoc/internal/step/implicit_solves.h>
#include <pintoc/internal/step/step_solver.h>

namespace pintoc::internal
{
/**
 * Solves a step of a linear equation with constant coefficients by superposition: to the solution
 * from the initial value 0, which is given, it adds the homogeneous one from the true initial
 * value.
 */
template <typename VectorType>
class DefectPropagator : public StepSolver<VectorType>
{
public:
  /// Refers to @p local_parts, which may be the trajectory that the solution is stored in.
  DefectPropagator(const TimeGrid &grid, const Equation<VectorType> &given, const Tableau &tableau,
                   const unsigned int level, const Trajectory<VectorType> &local_parts,
                   const ReducedFunctionalSettings &settings)
    : equation(given), step(grid, equation.reinit_vector, tableau, level, true),
      homogeneous(equation, step, grid.communicator().space(), settings.defect,
                  settings.solver.tolerance),
      local_parts(local_parts), handed_on(step.start)
  {
  }

  StepValues<VectorType> &nodes() override { return step; }
  void begin_step(const unsigned int index) override { step.move_to(index); }

  /// Computes the end value, and nothing else that the other steps would have to wait for.
  bool solve(const StepStorage<VectorType> * /*guess*/) override
  {
    cause = failure_of([&] { homogeneous.prepare(step.start); });
    if (!cause.empty())
      return false;
    fill(handed_on, 0);
    homogeneous.add_to(step.n_nodes(), handed_on);
    for (unsigned int m = 0; m < step.n_nodes(); ++m)
      if (const double weight = step.tableau.hand_over[m]; weight != 0)
        assign(handed_on, 1, handed_on, weight, local_parts[step.point(m)]);
    return true;
  }

  std::string failure() const override
  {
    return cause + ". Try a looser PfasstSettings::tolerance.";
  }

  const VectorType &end_value() override { return handed_on; }

  void keep(const StepStorage<VectorType> &storage) override
  {
    for (unsigned int m = 0; m < step.n_nodes(); ++m)
    {
      assign(step.values[m], local_parts[step.point(m)]);
      homogeneous.add_to(m, step.values[m]);
    }
    StepSolver<VectorType>::keep(storage);
  }

private:
  const Equation<VectorType> equation;
  StepValues<VectorType> step;
  HomogeneousStep<VectorType> homogeneous;
  const Trajectory<VectorType> &local_parts;
  VectorType handed_on;
  std::string cause;
};
} // namespace pintoc::internal
