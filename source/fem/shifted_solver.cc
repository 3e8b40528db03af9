#include "fem/shifted_solver.h"

#include <pintoc/internal/base/vector_operations.h>

#include <deal.II/lac/solver_cg.h>

#include "fem/subdomain.h"

namespace pintoc::internal
{
namespace
{
constexpr double least_reduction = 1e-14;
}

ShiftedSolver::ShiftedSolver(const Operators &operators, const LinearSolver kind,
                             CoarserLevel coarser)
  : kind(kind), operators(operators), coarser(std::move(coarser))
{
}

const ShiftedSolver::System &ShiftedSolver::system_for(const std::complex<double> gamma)
{
  // Shifts that differ by rounding, as on a grid that ends earlier, share a system.
  for (const System &system : systems)
    if (std::abs(system.gamma - gamma) <= 1e-13 * std::abs(gamma))
      return system;
  // Equal steps never need this many. Where each step has its own size, solves come back to the
  // shifts in turn. So the first ones stay, and the others share enough places for one step.
  constexpr std::ptrdiff_t n_lasting = 64, n_shared = 32;
  if (systems.size() == n_lasting + n_shared)
    systems.erase(systems.begin() + n_lasting);
  ++setup_count;
  if (kind != LinearSolver::direct)
    return systems.emplace_back(
      System{gamma, {}, std::make_unique<MultigridCycle>(operators, gamma.real(), coarser)});
  if (!substructures)
    substructures.emplace(make_subdomain(operators), operators.partitioner->get_mpi_communicator());
  return systems.emplace_back(System{gamma, substructures->factorize(gamma), nullptr});
}

void ShiftedSolver::cycle(const double gamma, const DistributedVector &b, DistributedVector &x)
{
  const System &system = system_for(gamma);
  if (system.cycle)
    return system.cycle->vmult(x, b);
  assign(x, b);
  substructures->solve(system.factors, x.begin(), nullptr);
}

void ShiftedSolver::solve(const double gamma, const DistributedVector &b, DistributedVector &x,
                          const double reduction)
{
  if (kind == LinearSolver::direct)
    return cycle(gamma, b, x);
  const MultigridCycle &preconditioner = *system_for(gamma).cycle;
  constexpr unsigned int max_iterations = 500;
  dealii::ReductionControl control(max_iterations, 0, std::max(reduction, least_reduction), false,
                                   false);
  x = 0;
  dealii::SolverCG<DistributedVector>(control).solve(preconditioner.matrix, x, b, preconditioner);
}

void ShiftedSolver::solve_in_place(const std::complex<double> gamma, DistributedVector &real,
                                   DistributedVector &imaginary, const double reduction)
{
  if (kind == LinearSolver::direct)
  {
    const System &system = system_for(gamma);
    return substructures->solve(system.factors, real.begin(), imaginary.begin());
  }
  if (gamma.imag() == 0)
    return solve(gamma.real(), right_side = real, real, reduction);
  if (!complex_cg)
    complex_cg.emplace(operators);
  complex_cg->solve(gamma, *system_for(std::abs(gamma)).cycle, real, imaginary,
                    std::max(reduction, least_reduction));
}
} // namespace pintoc::internal
