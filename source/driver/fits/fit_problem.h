#pragma once

#include <pintoc/inverse/solved_model.h>

#include "driver/problem/coarse_problem.h"
#include "driver/problem/given_data.h"

namespace pintoc::internal
{
/// All that is known in a run whose unknown is constant in time. All functions are collective.
class FitProblem
{
public:
  /// Without @p breakpoints, the steps are those of the settings. Throws ExcInput.
  FitProblem(const CaseSettings &settings, const std::shared_ptr<const Discretization> &space,
             const std::vector<double> &breakpoints);

  /// Samples the data on other steps. Models and terms from before are then of no use.
  void move_to(const std::vector<double> &breakpoints);

  /// The given data on @p other, which is `space` or one with other coefficients.
  Model<DistributedVector> model_on(const std::shared_ptr<const Discretization> &other) const;

  /// The same for the data and the space of other constants. Throws ExcInput.
  Model<DistributedVector> model_for(const ProblemSettings &other) const;
  std::shared_ptr<const Discretization> space_for(const ProblemSettings &other) const;

  /// For a functional of such models.
  InverseSettings solver_settings() const;

  /// What the solution of a model costs, and what it predicts. Throws ExcSolveFailed.
  struct Outcome
  {
    double cost;
    std::vector<double> predictions;
  };
  Outcome solve(const Model<DistributedVector> &model) const;

  const CaseSettings &settings;
  const GivenData given;
  const std::shared_ptr<const Discretization> space;
  SpaceTimeGrid grid;

  /// It is null unless the time ranks can predict their blocks on it.
  const std::shared_ptr<Coarsening> coarse;

  /// Those of the settings, unless a run has changed over to sweeps.
  PfasstSettings solver;
  std::size_t max_stored_states = 0;
  unsigned int n_segments = 1;

  /// The tracking terms and the sensor term.
  Objective<DistributedVector> state_terms;

  /// It is empty for a target of 0.
  NodalData target;

private:
  /// Data are kept only if the state is.
  NodalData sampled(const ScalarField &field, SpaceTimeGrid::Sampling sampling) const;

  Model<DistributedVector> model_of(const std::shared_ptr<const Discretization> &other,
                                    const ScalarField &initial_state,
                                    const NodalData &source) const;
  bool predicts_blocks() const { return coarse && solver.integrator == Integrator::direct; }

  const SensorTerm<DistributedVector> measurements;
  NodalData loads;
};
} // namespace pintoc::internal
