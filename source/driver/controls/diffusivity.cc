#include "driver/controls/fit_kinds.h"

namespace pintoc::internal
{
namespace
{
class DiffusivityKind : public FieldKind
{
  Unknown<DistributedVector> make_unknown(const FitProblem &problem,
                                          const std::vector<double> &weights) const override
  {
    AssertThrow(problem.settings.space.backend == SpaceSettings::Backend::finite_element,
                ExcInput("Control/Type: diffusivity needs Space/Backend = finite element."));
    return unknown_diffusivity(*problem.space, weights,
                               [&problem](const auto &scaled) { return problem.model_on(scaled); });
  }

  bool enters_linearly() const override { return false; }
  unsigned int n_further_models() const override { return 2; }
};

const Registration<ControlKind, DiffusivityKind>
  diffusivity_control("diffusivity",
                      "u(x) in kappa exp(u), which takes the place of kappa (finite elements).");
} // namespace
} // namespace pintoc::internal
