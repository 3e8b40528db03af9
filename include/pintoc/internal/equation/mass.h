#pragma once

#include <pintoc/internal/base/vector_operations.h>

namespace pintoc::internal
{
/// result = M y, given an Equation's apply_mass, which is empty for the identity.
template <typename VectorType>
void times_mass(const std::function<void(const VectorType &, VectorType &)> &apply_mass,
                const VectorType &y, VectorType &result)
{
  if (apply_mass)
    apply_mass(y, result);
  else
    assign(result, y);
}
} // namespace pintoc::internal
