#pragma once

#include "sparse/elimination.h"
#include "sparse/panel_kernels.h"

#include <array>
#include <complex>

namespace pintoc::internal::sparse
{
/// The values of the matrix first + factor * second, on the pattern of a Graph.
struct Pencil
{
  std::complex<double> operator[](const std::size_t entry) const
  {
    return first[entry] + factor * second[entry];
  }
  unsigned int n_parts() const { return factor.imag() == 0 ? 1 : 2; }

  const std::vector<double> &first, &second;
  std::complex<double> factor;
};

struct Factors
{
  Panels panels;
  /**
   * What the elimination adds to the vertices that it keeps. For each root front in turn, these are
   * the columns of a lower triangle, each with its real parts and then any imaginary ones.
   */
  std::vector<double> schur_updates;
};

/**
 * Factors a symmetric matrix without pivoting. That is stable if a multiple of it has positive
 * definite real and imaginary parts, as M + gamma K has for Re gamma > 0. Of
 * @p graph, it reads only the rows that are eliminated.
 */
Factors factorize(const Graph &graph, const Elimination &plan, const Pencil &matrix);

/**
 * The same as L D U, for a matrix and its transpose with one pattern. That is stable while the
 * skew part does not dwarf the rest. The first result has L and the lower triangle of the updates,
 * and the second U^T and their upper triangle. A solve goes forward in one and backward in the
 * other.
 */
std::array<Factors, 2> factorize(const Graph &graph, const Elimination &plan, const Pencil &matrix,
                                 const Pencil &transposed);
} // namespace pintoc::internal::sparse
