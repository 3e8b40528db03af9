#pragma once

#include <pintoc/space/unknowns.h>

#include "driver/fits/fit.h"

namespace pintoc::internal
{
/// A kind of control that is constant in time.
class FitKind : public ControlKind
{
public:
  bool reads(const std::string &parameter) const override
  {
    return !starts_with_one_of(parameter, {"Objective/State ", "Objective/Time quadrature",
                                           "Optimizer/Defect", "Time/Warm start "});
  }

  bool enters_as_source() const override { return false; }
  bool is_constant_in_time() const override { return true; }
};

/// One that is a function on the domain.
class FieldKind : public FitKind
{
public:
  /// Collective in space. It refers to @p problem. Throws ExcInput.
  virtual Unknown<DistributedVector> make_unknown(const FitProblem &problem,
                                                  const std::vector<double> &weights) const = 0;

  std::unique_ptr<Actuator> make(const Discretization &space,
                                 const ControlRequest &request) const override
  {
    return pointwise_actuator(space, weights(space, request));
  }

  double size(const double unknowns, unsigned int /*dimension*/) const override { return unknowns; }

  std::unique_ptr<Fit> make_fit(const FitProblem &problem) const override
  {
    return make_field_fit(problem, *this);
  }
};
} // namespace pintoc::internal
