#pragma once

#include <pintoc/space/discretization.h>

#include "base/expression.h"
#include "driver/reactions/reaction_model.h"
#include "driver/settings/data_file.h"
#include "driver/terms/objective_term.h"

/// The subsections that say what is to be solved. Each check() throws ExcInput.
namespace pintoc::internal
{
/// For an optional expression.
inline bool is_given(const std::string &formula)
{
  return !formula.empty() && folded(formula) != "none";
}

struct ProblemSettings
{
  std::optional<double> end_time;
  std::optional<unsigned int> dimension;
  std::string constants, diffusivity = "1", initial_state = "0", source = "0";
  DataFile initial_state_file{"Problem", "Initial state", "state"};
  PluginChoice<ReactionModel> reaction{"Problem/Reaction", "Model", "none"};

  void add_parameters(dealii::ParameterHandler &prm);
  void check() const;
  Vocabulary vocabulary() const;
};

struct ObjectiveSettings
{
  enum class TargetModel
  {
    expression,
    frozen_free_evolution,
    file
  };
  std::optional<double> control_cost, freeze_time;
  double tracking_weight = 1, terminal_weight = 0, sparsity_cost = 0;
  TargetModel target_model = TargetModel::expression;
  std::string target = "0", terminal_target, region, state_lower_bound, state_upper_bound;
  DataFile target_file{"Objective", "Target", "target"};
  /// One of each registered kind, whether it is active or not.
  std::map<std::string, std::shared_ptr<ObjectiveTerm>> terms;

  void add_parameters(dealii::ParameterHandler &prm);
  void check(double end_time) const;
  bool has_state_bounds() const
  {
    return is_given(state_lower_bound) || is_given(state_upper_bound);
  }
  bool frozen() const { return target_model == TargetModel::frozen_free_evolution; }
};
} // namespace pintoc::internal
