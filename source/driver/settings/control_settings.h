#pragma once

#include "driver/controls/control_kind.h"
#include "driver/settings/problem_settings.h"

namespace pintoc::internal
{
/// The subsection Control. Each function but the first throws ExcInput.
struct ControlSettings
{
  PluginChoice<ControlKind> kind{"Control", "Type", "distributed"};
  std::string region;
  std::string initial_guess = "0", exact, lower_bound, upper_bound;
  DataFile initial_guess_file{"Control", "Initial guess", "control"};
  double initial_fraction = 0;

  void add_parameters(dealii::ParameterHandler &prm);
  void check(const ObjectiveSettings &objective) const;

  /// Collective in space.
  std::unique_ptr<Actuator> make(const Discretization &space, const Vocabulary &vocabulary,
                                 const ObjectiveSettings &objective) const;

  bool acts_everywhere() const { return kind->is_source_field() && region.empty(); }
  bool has_bounds() const { return is_given(lower_bound) || is_given(upper_bound); }
};

/// The items of a list with semicolons, which may end with one.
std::vector<std::string> list_items(const std::string &list);

/// Reads expressions with semicolons between them.
std::vector<ScalarField> parse_fields(const std::string &name, const std::string &list,
                                      const Vocabulary &vocabulary);

/// Collective in space: the weights of the points that meet a condition; of all if it is empty.
std::vector<double> region_weights(const std::string &name, const std::string &condition,
                                   const Vocabulary &vocabulary, const Discretization &space,
                                   const std::vector<unsigned int> *boundary_ids = nullptr);
} // namespace pintoc::internal
