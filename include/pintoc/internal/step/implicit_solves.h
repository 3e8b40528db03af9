#pragma once

#include <pintoc/equation/equation.h>
#include <pintoc/internal/base/text.h>
#include <pintoc/internal/base/vector_operations.h>

#include <deal.II/lac/solver_control.h>

namespace pintoc::internal
{
/// Runs @p work, and returns the reason if one of its implicit solves gives up; otherwise nothing.
template <typename Work>
std::string failure_of(const Work &work)
{
  try
  {
    work();
    return "";
  }
  catch (const ExcSolveFailed &error)
  {
    return text("an implicit solve failed: ", error.what());
  }
  catch (const dealii::SolverControl::NoConvergence &error)
  {
    return text("an implicit solve stopped at residual ", error.last_residual, " after ",
                error.last_step, " iterations");
  }
}

/// The same equation, with functions in place of its implicit_diagonal if it has one.
template <typename VectorType>
Equation<VectorType> without_diagonal(Equation<VectorType> equation)
{
  const auto diagonal = std::exchange(equation.implicit_diagonal, nullptr);
  if (!diagonal)
    return equation;
  equation.implicit_is_linear = true;
  equation.implicit_function = [diagonal](const TimePoint &, const VectorType &y, VectorType &f)
  {
    for (unsigned int b = 0; b < block_count(y); ++b)
      kernels::multiply(entries(f, b), 1, entries(*diagonal, b), entries(y, b), entry_count(y, b));
  };
  equation.solve_implicit =
    [diagonal](const TimePoint &, const double gamma, const VectorType &rhs, VectorType &y, double)
  {
    for (unsigned int b = 0; b < block_count(y); ++b)
      kernels::solve_diagonal(entries(y, b), entries(rhs, b), gamma, entries(*diagonal, b),
                              entry_count(y, b));
  };
  return equation;
}
} // namespace pintoc::internal
