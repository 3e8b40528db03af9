#pragma once

#include <pintoc/space/component.h>
#include <pintoc/space/discretization.h>

#include "base/expression.h"
#include "driver/reactions/reaction_model.h"
#include "driver/settings/data_file.h"
#include "driver/settings/formula_lists.h"
#include "driver/settings/sensor_settings.h"
#include "driver/terms/objective_term.h"

/// The subsections that say what is to be solved. Each check() throws ExcInput.
namespace pintoc::internal
{
struct ProblemSettings
{
  std::optional<double> end_time;
  std::optional<unsigned int> dimension;
  std::string constants, components, capacity = "1", diffusivity = "1", velocity;
  std::string initial_state = "0", source = "0";
  DataFile initial_state_file{"Problem", "Initial state", "state"};
  PluginChoice<ReactionModel> reaction{"Problem/Reaction", "Model", "none"};

  void add_parameters(dealii::ParameterHandler &prm);
  void check() const;
  Vocabulary vocabulary() const;

  /// Those of the mesh file, once that is read.
  std::shared_ptr<const MeshGroups> groups;

  /// What the backends take. A single equation's reaction may be either in it or beside it.
  struct Equations
  {
    std::vector<Component> components;
    Reaction reaction;
  };

  Equations equations() const;
  ScalarField initial_field() const;
};

struct ObjectiveSettings
{
  enum class TargetModel
  {
    expression,
    frozen_free_evolution,
    file
  };
  enum class Regularization
  {
    automatic,
    given,
    discrepancy
  };

  std::optional<double> control_cost, freeze_time;
  double tracking_weight = 1, terminal_weight = 0, sparsity_cost = 0, smoothness_cost = 0;
  Regularization regularization = Regularization::automatic;
  SensorSettings sensors;
  TargetModel target_model = TargetModel::expression;
  std::string target = "0", terminal_target, region, components, state_lower_bound,
              state_upper_bound;
  DataFile target_file{"Objective", "Target", "target"};
  /// One of each registered kind, whether it is active or not.
  std::map<std::string, std::shared_ptr<ObjectiveTerm>> terms;

  void add_parameters(dealii::ParameterHandler &prm);
  void check(double end_time) const;
  bool has_state_bounds() const
  {
    return is_given(state_lower_bound) || is_given(state_upper_bound);
  }
  bool has_target() const { return tracking_weight != 0 || terminal_weight != 0; }
  bool tracks_everywhere() const { return region.empty() && components.empty(); }
  std::vector<bool> tracked(const Vocabulary &vocabulary) const
  {
    return chosen_components("Objective/Components", components, vocabulary);
  }

  /// Whether any of its parameters says what J is, as a plain simulation need not.
  bool is_stated() const;

  bool frozen() const { return target_model == TargetModel::frozen_free_evolution; }
};
} // namespace pintoc::internal
