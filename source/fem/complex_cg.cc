#include "fem/complex_cg.h"

#include <pintoc/internal/base/vector_operations.h>

#include <deal.II/lac/solver_control.h>

namespace pintoc::internal
{
namespace
{
using Pair = ComplexCg::Pair;

std::complex<double> unconjugated_product(const Pair &a, const Pair &b)
{
  std::array<double, 2> parts = {local_dot(a.real, b.real) - local_dot(a.imaginary, b.imaginary),
                                 local_dot(a.real, b.imaginary) + local_dot(a.imaginary, b.real)};
  MPI_Allreduce(MPI_IN_PLACE, parts.data(), 2, MPI_DOUBLE, MPI_SUM, a.real.get_mpi_communicator());
  return {parts[0], parts[1]};
}

void add_multiple(Pair &sum, const std::complex<double> factor, const Pair &term)
{
  assign(sum.real, 1, sum.real, factor.real(), term.real);
  assign(sum.real, 1, sum.real, -factor.imag(), term.imaginary);
  assign(sum.imaginary, 1, sum.imaginary, factor.real(), term.imaginary);
  assign(sum.imaginary, 1, sum.imaginary, factor.imag(), term.real);
}

void exchange(Pair &pair, DistributedVector &real, DistributedVector &imaginary)
{
  pair.real.swap(real);
  pair.imaginary.swap(imaginary);
}
} // namespace

ComplexCg::ComplexCg(const Operators &operators)
  : operators(operators), solution{DistributedVector(operators.partitioner),
                                   DistributedVector(operators.partitioner)},
    residual(solution), preconditioned(solution), direction(solution), product(solution)
{
}

void ComplexCg::multiply(const std::complex<double> gamma)
{
  operators.apply_mass(direction.real, product.real);
  operators.apply_mass(direction.imaginary, product.imaginary);
  operators.apply_stiffness(direction.real, preconditioned.real);
  operators.apply_stiffness(direction.imaginary, preconditioned.imaginary);
  add_multiple(product, gamma, preconditioned);
}

void ComplexCg::solve(const std::complex<double> gamma, const MultigridCycle &cycle,
                      DistributedVector &real, DistributedVector &imaginary, const double reduction)
{
  constexpr unsigned int max_iterations = 500;
  dealii::ReductionControl control(max_iterations, 0, reduction, false, false);
  exchange(residual, real, imaginary);
  fill(solution.real, 0);
  fill(solution.imaginary, 0);
  std::complex<double> square = 0;
  for (unsigned int k = 0;; ++k)
  {
    const double size = std::hypot(residual.real.l2_norm(), residual.imaginary.l2_norm());
    const dealii::SolverControl::State state = control.check(k, size);
    if (state == dealii::SolverControl::success)
      return exchange(solution, real, imaginary);
    if (state == dealii::SolverControl::failure)
      throw dealii::SolverControl::NoConvergence(k, size);

    cycle.vmult(preconditioned.real, residual.real);
    cycle.vmult(preconditioned.imaginary, residual.imaginary);
    const std::complex<double> last_square =
      std::exchange(square, unconjugated_product(residual, preconditioned));
    if (k > 0)
      add_multiple(preconditioned, square / last_square, direction);
    exchange(direction, preconditioned.real, preconditioned.imaginary);
    multiply(gamma);
    const std::complex<double> length = square / unconjugated_product(direction, product);
    add_multiple(solution, length, direction);
    add_multiple(residual, -length, product);
  }
}
} // namespace pintoc::internal
