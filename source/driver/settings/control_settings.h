#pragma once

#include <pintoc/space/actuator.h>

#include "driver/settings/problem_settings.h"

namespace pintoc::internal
{
/// The subsection Control. Each function but the first throws ExcInput.
struct ControlSettings
{
  enum class Type
  {
    distributed,
    boundary,
    amplitudes
  };

  Type type = Type::distributed;
  std::string region, shapes;
  std::vector<unsigned int> boundary_ids;
  std::string initial_guess = "0", exact, lower_bound, upper_bound;
  DataFile initial_guess_file{"Control", "Initial guess", "control"};
  double initial_fraction = 0;

  void add_parameters(dealii::ParameterHandler &prm);
  void check(const ObjectiveSettings &objective) const;

  /// Collective in space.
  std::unique_ptr<Actuator> make(const Discretization &space, const Vocabulary &vocabulary,
                                 const ObjectiveSettings &objective) const;

  bool acts_everywhere() const { return type == Type::distributed && region.empty(); }
  bool has_bounds() const { return is_given(lower_bound) || is_given(upper_bound); }
  /// 0 for the other types.
  unsigned int n_amplitudes() const;
};

/// Reads expressions with semicolons between them.
std::vector<ScalarField> parse_fields(const std::string &name, const std::string &list,
                                      const Vocabulary &vocabulary);

/// Collective in space: the weights of the points that meet a condition; of all if it is empty.
std::vector<double> region_weights(const std::string &name, const std::string &condition,
                                   const Vocabulary &vocabulary, const Discretization &space,
                                   const std::vector<unsigned int> *boundary_ids = nullptr);
} // namespace pintoc::internal
