#include "driver/controls/fit_kinds.h"

namespace pintoc::internal
{
namespace
{
class InitialStateKind : public FieldKind
{
  Unknown<DistributedVector> make_unknown(const FitProblem &problem,
                                          const std::vector<double> &weights) const override
  {
    return unknown_initial_state(*problem.space, weights, problem.model_on(problem.space));
  }

  std::vector<double> weights(const Discretization &space,
                              const ControlRequest &request) const override
  {
    return without_dirichlet_points(space, FieldKind::weights(space, request));
  }
};

const Registration<ControlKind, InitialStateKind>
  initial_state_control("initial state", "a function that adds to the Initial state.");
} // namespace
} // namespace pintoc::internal
