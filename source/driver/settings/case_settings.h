#pragma once

#include <pintoc/control/reduced_functional.h>
#include <pintoc/optimization/optimizer.h>

#include "driver/settings/control_settings.h"
#include "driver/settings/equation_traits.h"
#include "driver/settings/formulation.h"
#include "driver/settings/method.h"
#include "driver/settings/output_settings.h"
#include "driver/settings/space_settings.h"

namespace pintoc::internal
{
/// All that a parameter file says. Each member declares its own parameters.
struct CaseSettings
{
  ProblemSettings problem;
  DomainSettings domain;
  ObjectiveSettings objective;
  ControlSettings control;
  SpaceSettings space;
  unsigned int steps = 32;
  std::optional<double> accuracy;

  /// For an unknown that is constant in time: InverseSettings::max_stored_states. Without a value,
  /// choose_method() decides.
  std::optional<unsigned int> stored_states;
  ReducedFunctionalSettings functional;
  /// Whether a run may go over from IMEX to the implicit sweeper.
  bool automatic_sweeper = true;
  Formulation formulation = Formulation::automatic;
  OptimizerSettings optimizer;
  /// Whether choose_method() is to decide these.
  bool automatic_integrator = true, automatic_inexact_solves = true;
  Method method;
  unsigned int space_ranks = 1;
  OutputSettings output;

  void add_parameters(dealii::ParameterHandler &prm);

  /// Checks the parameters against each other. Throws ExcInput.
  void check() const;

  /// Once the files are read: sets `traits`, fills in what was left open, and checks the rest.
  void complete();

  EquationTraits traits;

  /// It is false only in a plain simulation.
  bool has_objective = true;

  /// Whether the discrepancy principle scales the costs, and whether it has none to start from.
  bool scales_costs = false, lacks_costs = false;

  /// Whether J has sensors or a smoothness cost, or the control does not enter as a source. Only
  /// the reduced formulation takes that, and only further solves can estimate its errors.
  bool is_inverse() const
  {
    return objective.sensors.is_set() || objective.smoothness_cost > 0 ||
           !control.kind->enters_as_source();
  }

  bool preconditions_by_smoothness() const
  {
    return objective.smoothness_cost > 0 && functional.preconditioner == Preconditioner::automatic;
  }

  /// Whether the reduced formulation has to take bounds on the state.
  bool penalizes_state_bounds() const
  {
    return objective.has_state_bounds() && is_inverse() && !control.kind->is_constant_in_time();
  }

  /// The rules of the levels in time.
  std::vector<Collocation> rules() const;

private:
  bool chooses_costs() const;
  void check_inverse_problem() const;
  void choose_fields();
};
} // namespace pintoc::internal
