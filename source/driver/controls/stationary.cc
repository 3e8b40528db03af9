#include "driver/controls/fit_kinds.h"

namespace pintoc::internal
{
namespace
{
class StationaryKind : public FieldKind
{
  Unknown<DistributedVector> make_unknown(const FitProblem &problem,
                                          const std::vector<double> &weights) const override
  {
    return unknown_source(*problem.space, weights, problem.model_on(problem.space));
  }
};

const Registration<ControlKind, StationaryKind>
  stationary_control("stationary", "a source that is constant in time.");
} // namespace
} // namespace pintoc::internal
