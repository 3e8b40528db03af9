#include <pintoc/space/reaction.h>

#include <pintoc/internal/base/kernels.h>

namespace pintoc
{
Reaction Reaction::polynomial(const std::vector<double> &coefficients)
{
  const auto function = [](const std::vector<double> &factors) -> Function
  {
    return [factors](double, const Position *, double *states, const std::size_t n)
    { internal::kernels::polynomial(states, factors, n); };
  };
  const auto derived = [](const std::vector<double> &factors)
  {
    std::vector<double> result;
    for (std::size_t degree = 1; degree < factors.size(); ++degree)
      result.push_back(static_cast<double>(degree) * factors[degree]);
    return result;
  };
  return {function(coefficients), function(derived(coefficients)), false,
          function(derived(derived(coefficients)))};
}
} // namespace pintoc
