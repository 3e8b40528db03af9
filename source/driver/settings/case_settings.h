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

  /// The rules of the levels in time.
  std::vector<Collocation> rules() const;
};
} // namespace pintoc::internal
