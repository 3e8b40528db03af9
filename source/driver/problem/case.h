#pragma once

#include "driver/problem/coarse_problem.h"
#include "driver/problem/given_data.h"
#include "driver/problem/solved_fields.h"
#include "driver/problem/state_penalty.h"

namespace pintoc::internal
{
/// The discrete problem of a parameter file. All functions are collective.
class Case
{
public:
  using Control = Trajectory<DistributedVector>;

  /**
   * Reads and samples all data, and solves nothing. Without @p breakpoints, the steps are those of
   * the settings. It shares the spaces of a case @p on_other_steps, or takes an @p other_space.
   * Throws ExcInput.
   */
  Case(const CaseSettings &settings, const SpaceTimeCommunicator &communicator,
       const std::vector<double> &breakpoints = {}, const Case *on_other_steps = nullptr,
       const std::shared_ptr<const Discretization> &other_space = nullptr);

  /// Solves for the target if need be, and makes the functional anew with these settings.
  void prepare(const ReducedFunctionalSettings &chosen);

  /// After prepare(): makes `all_at_once`, from which the results then come. Throws ExcInput.
  void pose_all_at_once();

  /// Before prepare(): takes so many iterations off the optimizer's limit.
  void spend_iterations(unsigned int count);

  /// Sets the hook of each solver that there is.
  void before_each_solve(const std::function<void()> &hook);

  /// That of the latest evaluation.
  const Trajectory<DistributedVector> &state() const
  {
    return all_at_once ? all_at_once->state() : functional->state();
  }

  /// The control cost, with what further terms add to it.
  double control_convexity() const;

  /// A sentence if a coefficient has the wrong sign along the latest state. Otherwise it is empty.
  std::string fault() const;

  /// None without bounds on the state.
  std::optional<double> state_violation() const;

  /// Relative, in L^2. None if the exact control is unknown or zero.
  std::optional<double> control_error() const;

  /// One of the names that Output/Fields takes.
  NodalData field(const std::string &name) const;

  /// At t = 0, on the owner of the first step. Collective in space only, after field().
  DistributedVector field_at_start(const std::string &name) const;
  DistributedVector control_at_start() const;

  /// On the owner of the last step, after prepare(), if there is a terminal term.
  const DistributedVector &terminal_target() const { return tracking.terminal_target; }

  /// For the files of results. It refers to this object.
  SolvedFields solved_fields() const;

  const CaseSettings &settings;

  const GivenData given;
  const std::shared_ptr<const Discretization> space;

  /// About the factor between the equation's mass matrix and that of integrals.
  const double typical_capacity;

  ControlProblem<DistributedVector> problem;
  const SpaceTimeGrid grid;
  const std::unique_ptr<Actuator> actuator;
  Control control;
  /// Whether the control is an iterate, and no longer the guess that prepare() completes.
  bool resumed = false;
  /// With the bounds and the sparsity cost.
  Optimizer<Control> optimizer;
  /// The objective of `problem` is the sum of these, with the active ObjectiveTerms by name.
  Objective<DistributedVector> tracking_terms, smoothness;
  SensorTerm<DistributedVector> measurements;
  std::vector<std::pair<std::string, Objective<DistributedVector>>> further_terms;

  /// It is null unless the reduced formulation has to take bounds on the state.
  std::unique_ptr<StatePenalty> penalty;
  std::unique_ptr<ReducedFunctional<DistributedVector>> functional;
  ReducedFunctionalSettings functional_settings;
  /// If there is one, the functional solves nothing.
  std::unique_ptr<AllAtOnce<DistributedVector>> all_at_once;
  /// Both are null unless the Method asks for them, and the mesh allows it.
  std::shared_ptr<Coarsening> coarse;
  std::unique_ptr<ReducedFunctional<DistributedVector>> coarse_model;

private:
  void make_functional(ReducedFunctionalSettings chosen);
  /// The state equation, with the level that predicts blocks if @p solver has a use for it.
  Hierarchy<DistributedVector> levels_for(PfasstSettings &solver) const;
  DistributedVector control_vector() const;
  /// Evaluates anew at each call. Empty if all fields are zero.
  NodalData as_control(const std::vector<ScalarField> &fields) const;
  void add_bounds(const Vocabulary &vocabulary);
  void freeze_target(PfasstSettings solver);
  void add_to_control(double factor, const NodalData &data);

  NodalData target, exact_control;
  Tracking<DistributedVector> tracking;
  const Constraints<DistributedVector> bounds_on_state;
};
} // namespace pintoc::internal
