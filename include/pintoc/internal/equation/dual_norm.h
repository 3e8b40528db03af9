#pragma once

#include <pintoc/equation/equation.h>
#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/equation/mass.h>

#include <cmath>

namespace pintoc::internal
{
/// The norm of an Equation's dual vectors, in which M times the constant 1 has size 1.
template <typename VectorType>
class DualNorm
{
public:
  /// Collective in space, like the norm itself.
  DualNorm(const Equation<VectorType> &equation, MPI_Comm space)
    : space(space), given(equation.residual_norm)
  {
    if (given)
      return;
    if (equation.norm_of_one != 0)
    {
      norm_of_one = equation.norm_of_one;
      return;
    }
    VectorType one = make_vector(equation.reinit_vector), dual = one;
    fill(one, 1);
    times_mass(equation.apply_mass, one, dual);
    norm_of_one = (*this)(dual);
  }

  double operator()(const VectorType &dual) const
  {
    return given ? given(dual) : from_square(sum_over(space, local_dot(dual, dual)));
  }

  /// If so, a kernel that forms a vector can sum up its squares on the way.
  bool is_euclidean() const { return !given; }
  double from_square(const double square) const { return std::sqrt(square) / norm_of_one; }

  MPI_Comm space;

private:
  std::function<double(const VectorType &)> given;
  double norm_of_one = 1;
};
} // namespace pintoc::internal
