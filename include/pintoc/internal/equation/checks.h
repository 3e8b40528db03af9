#pragma once

#include <pintoc/equation/equation.h>
#include <pintoc/internal/base/vector_operations.h>

namespace pintoc::internal
{
/// Throws ExcInput unless the equation gives its stiff part in exactly one of the two ways.
template <typename VectorType>
void check_implicit_part(const Equation<VectorType> &equation, const VectorType &model)
{
  const bool diagonal = equation.implicit_diagonal != nullptr;
  AssertThrow(diagonal || equation.implicit_function, ExcMissingFunction("implicit_function"));
  AssertThrow(diagonal || equation.solve_implicit, ExcMissingFunction("solve_implicit"));
  AssertThrow(!diagonal ||
                (!equation.implicit_function && !equation.solve_implicit && !equation.apply_mass &&
                 entry_count(*equation.implicit_diagonal) == entry_count(model)),
              ExcInput("implicit_diagonal must be sized by reinit_vector, and excludes "
                       "implicit_function, solve_implicit and apply_mass."));
}
} // namespace pintoc::internal
