#pragma once

#include "driver/problem/nodal_data.h"

#include <deal.II/base/polynomial.h>

#include <map>

namespace pintoc::internal
{
/// Continues values at the finest nodes to all times of this rank's steps.
class StepPolynomials
{
public:
  /// Through each step's own nodes, as for the control and the adjoint, which jump between steps.
  StepPolynomials(const SpaceTimeGrid &grid, NodalData data);

  /// Collective: also through the end of the step before, as the state's collocation polynomial.
  StepPolynomials(const SpaceTimeGrid &grid, NodalData data, const DistributedVector &initial);

  void value(const unsigned int step, const double fraction, DistributedVector &result) const
  {
    combine(step, fraction, 0, result);
  }

  /// The derivative with respect to time.
  void rate(const unsigned int step, const double fraction, DistributedVector &result) const
  {
    combine(step, fraction, 1, result);
  }

private:
  void make_basis(const std::vector<double> &fractions);
  void fetch_starts();
  void combine(unsigned int step, double fraction, unsigned int derivative,
               DistributedVector &result) const;
  const DistributedVector &at_node(unsigned int step, unsigned int node) const;

  const SpaceTimeGrid &grid;
  NodalData data;

  /// One polynomial for each node, and perhaps a last one for the step's start.
  std::vector<dealii::Polynomials::Polynomial<double>> basis;

  /// The values at the start of those steps whose predecessor is not on this rank.
  std::map<unsigned int, DistributedVector> starts;
};
} // namespace pintoc::internal
