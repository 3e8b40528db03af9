#pragma once

#include <deal.II/lac/full_matrix.h>

#include <vector>

namespace pintoc::internal
{
/**
 * The dense part of a SecantModel. From steps s_i and the changes y_i of a gradient along them, it
 * finds conjugate combinations of the steps. With their coefficients as the rows of C, the Hessian
 * is about Y C^T C Y^T, and for a quadratic it is that exactly on the span of the steps.
 */
class SecantBasis
{
public:
  /// @p products has the entries (y_i, s_j). Where pairs disagree, the earlier one has its way, or
  /// with @p trusts_later the later one. Those with (y_i, s_i) below @p faint may be noise, and
  /// yield.
  SecantBasis(const dealii::FullMatrix<double> &products, bool trusts_later, double faint);

  /// With @p weighed = Y^T T Y, the K for which (T^-1 + Y C^T C Y^T)^-1 = T - T Y K Y^T T.
  dealii::FullMatrix<double> woodbury_matrix(const dealii::FullMatrix<double> &weighed) const;

  /// That Hessian's curvature along a vector v, from the @p overlaps Y^T v.
  double curvature(const dealii::Vector<double> &overlaps) const;

  /// The pairs that agree with the others and add something to them, in rising order.
  std::vector<unsigned int> used;

private:
  std::vector<dealii::Vector<double>> rows;
};
} // namespace pintoc::internal
