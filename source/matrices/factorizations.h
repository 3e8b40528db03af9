#pragma once

#include "matrices/row_matrix.h"
#include "sparse/shift_cache.h"
#include "sparse/substructures.h"

namespace pintoc::internal
{
/// Solves with M + gamma K, and keeps the factors of the values of gamma that it has met.
class Factorizations
{
public:
  /// Collective, like solve(). The @p fixed rows and columns are left out.
  Factorizations(const RowMatrix &mass, const RowMatrix &stiffness, bool is_symmetric,
                 const std::vector<unsigned int> &fixed);

  void solve(std::complex<double> gamma, double *real, double *imaginary, bool transposed);

private:
  sparse::Substructures solver;
  sparse::ShiftCache<sparse::Substructures::Shift> shifts;
};
} // namespace pintoc::internal
