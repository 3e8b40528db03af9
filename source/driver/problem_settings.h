#pragma once

#include <pintoc/control/discretization.h>
#include <pintoc/control/reaction.h>

#include "base/expression.h"
#include "base/parameters.h"

/// The subsections that say what is to be solved. Each check() throws ExcInput.
namespace pintoc::internal
{
/// Refuses a parameter that was changed although it cannot take effect.
void refuse_unused(bool changed, const std::string &name, const std::string &reason);

struct ReactionSettings
{
  enum class Model
  {
    none,
    nagumo,
    polynomial,
    expression
  };
  Model model = Model::none;
  double gamma = 1;
  std::vector<double> coefficients;
  std::string expression, derivative;

  void add_parameters(dealii::ParameterHandler &prm);
  void check() const;

  /// Compares a user's derivative with difference quotients at the given places and times.
  Reaction make(const Vocabulary &vocabulary, const std::vector<Position> &places, double end_time,
                const ScalarField &initial_state) const;
};

struct ProblemSettings
{
  std::optional<double> end_time;
  std::optional<unsigned int> dimension;
  std::string constants, diffusivity = "1", initial_state = "0", source = "0";
  ReactionSettings reaction;

  void add_parameters(dealii::ParameterHandler &prm);
  void check() const;
  Vocabulary vocabulary() const;
};

struct DomainSettings
{
  std::vector<double> lengths, origin = {0};
  std::optional<BoundaryType> boundary;

  void add_parameters(dealii::ParameterHandler &prm);
  Box box(unsigned int dimension) const;
};

struct ObjectiveSettings
{
  enum class TargetModel
  {
    expression,
    frozen_free_evolution
  };
  std::optional<double> control_cost, freeze_time;
  double tracking_weight = 1, terminal_weight = 0;
  TargetModel target_model = TargetModel::expression;
  std::string target = "0", terminal_target;

  void add_parameters(dealii::ParameterHandler &prm);
  void check(double end_time) const;
  bool frozen() const { return target_model == TargetModel::frozen_free_evolution; }
};

struct ControlSettings
{
  std::string initial_guess = "0", exact;
  double initial_fraction = 0;

  void add_parameters(dealii::ParameterHandler &prm);
  void check(const ObjectiveSettings &objective) const;
  bool has_exact() const { return !exact.empty() && folded(exact) != "none"; }
};
} // namespace pintoc::internal
