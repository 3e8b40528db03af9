#pragma once

#include <pintoc/equation/equation.h>

#include <algorithm>
#include <cmath>

namespace pintoc::internal
{
/// Keeps an iteration going while a system's small components are not yet as accurate as the whole.
class ComponentBalance
{
public:
  void restart()
  {
    best = HUGE_VAL;
    stalls = 0;
  }

  /**
   * Whether one of the @p residuals from @p first on is far above @p share of M y in a component,
   * and can still be expected to fall. Collective in space.
   */
  template <typename VectorType>
  bool lags(const Equation<VectorType> &equation, const std::vector<VectorType> &residuals,
            const std::size_t first, const VectorType &mass_value, const double share)
  {
    const std::vector<double> sizes = equation.component_norms(mass_value);
    double worst = 0;
    for (std::size_t m = first; m < residuals.size(); ++m)
    {
      const std::vector<double> norms = equation.component_norms(residuals[m]);
      for (std::size_t k = 0; k < norms.size(); ++k)
        worst = std::max(worst, norms[k] > 0 ? norms[k] / sizes[k] : 0);
    }
    // A component may be nothing but the rounding of others.
    constexpr unsigned int patience = 4;
    stalls = worst < 0.9 * best ? 0 : stalls + 1;
    best = std::min(best, worst);
    return worst > 10 * share && stalls < patience;
  }

private:
  double best = HUGE_VAL;
  unsigned int stalls = 0;
};
} // namespace pintoc::internal
