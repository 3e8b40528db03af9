#pragma once

#include <deal.II/lac/full_matrix.h>
#include <deal.II/lac/vector.h>

namespace pintoc::internal
{
/**
 * The d between @p lower and @p upper that minimizes g . d + d . H d / 2, by a primal active-set
 * method. The box holds 0, and H is positive definite in the entries whose bounds differ.
 */
dealii::Vector<double> box_step(const dealii::FullMatrix<double> &hessian,
                                const dealii::Vector<double> &gradient,
                                const dealii::Vector<double> &lower,
                                const dealii::Vector<double> &upper);
} // namespace pintoc::internal
