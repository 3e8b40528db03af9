#pragma once

#include "driver/controls/control_kind.h"
#include "driver/settings/problem_settings.h"
#include "space/region.h"

namespace pintoc::internal
{
/// The subsection Control. Each function but the first throws ExcInput.
struct ControlSettings
{
  PluginChoice<ControlKind> kind{"Control", "Type", "distributed"};
  std::string region, components;
  std::string initial_guess = "0", exact, lower_bound, upper_bound;
  DataFile initial_guess_file{"Control", "Initial guess", "control"};
  double initial_fraction = 0;

  void add_parameters(dealii::ParameterHandler &prm);
  void check(const ObjectiveSettings &objective) const;

  /// Collective in space.
  std::unique_ptr<Actuator> make(const Discretization &space, const Vocabulary &vocabulary,
                                 const ObjectiveSettings &objective) const;

  /// Collective in space: ControlKind::weights().
  std::vector<double> weights(const Discretization &space, const Vocabulary &vocabulary) const;

  bool acts_everywhere() const
  {
    return kind->is_source_field() && region.empty() && components.empty();
  }
  bool is_absent() const { return kind.name() == "none"; }
  std::vector<bool> controlled(const Vocabulary &vocabulary) const
  {
    return chosen_components("Control/Components", components, vocabulary);
  }

  /// A list of expressions that describes a control, as Actuator::interpolate() takes it.
  std::vector<ScalarField> fields(const std::string &name, const std::string &list,
                                  const Vocabulary &vocabulary) const;

  bool has_bounds() const { return is_given(lower_bound) || is_given(upper_bound); }
};

/**
 * Collective in space: the points in the chosen components that meet the request's condition,
 * which is that of the parameter @p name.
 */
Region make_region(const std::string &name, const ControlRequest &request,
                   const Discretization &space,
                   const std::vector<unsigned int> *boundary_ids = nullptr);
} // namespace pintoc::internal
