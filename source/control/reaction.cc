#include <pintoc/control/reaction.h>

#include "base/kernels.h"

namespace pintoc
{
Reaction Reaction::polynomial(const std::vector<double> &coefficients)
{
  const auto function = [](const std::vector<double> &factors) -> Function
  {
    return [factors](double, const Position *, double *states, const std::size_t n)
    { internal::kernels::polynomial(states, factors, n); };
  };
  std::vector<double> derived;
  for (std::size_t degree = 1; degree < coefficients.size(); ++degree)
    derived.push_back(static_cast<double>(degree) * coefficients[degree]);
  return {function(coefficients), function(derived)};
}
} // namespace pintoc
