#include "driver/fits/fit.h"

namespace pintoc::internal
{
std::vector<double> ControlKind::weights(const Discretization &space,
                                         const ControlRequest &request) const
{
  return make_region("Control/Region", request, space).weights;
}

std::unique_ptr<Fit> ControlKind::make_fit(const FitProblem & /*problem*/) const
{
  return nullptr;
}

bool starts_with_one_of(const std::string &parameter,
                        const std::initializer_list<const char *> starts)
{
  return std::any_of(starts.begin(), starts.end(),
                     [&](const char *start) { return parameter.rfind(start, 0) == 0; });
}
} // namespace pintoc::internal
