#pragma once

#include <deal.II/lac/vector.h>

#include "driver/settings/case_settings.h"

namespace pintoc::internal
{
/// The constants that are unknown, with their first guess and their bounds.
struct ParameterList
{
  /// Refers to @p settings. Throws ExcInput.
  ParameterList(const CaseSettings &settings, std::vector<std::string> names);

  /// The equation's settings with these values. Constants that derive from them follow.
  ProblemSettings problem_at(const dealii::Vector<double> &values) const;

  const CaseSettings &settings;
  const std::vector<std::string> names;
  dealii::Vector<double> guess, lower, upper;

private:
  dealii::Vector<double> bound(const std::string &name, const std::string &list, double sign) const;
  void refuse_use_outside_the_equation() const;
};
} // namespace pintoc::internal
