#include "fem/shifted_solver.h"

#include <pintoc/internal/base/vector_operations.h>
#include <pintoc/internal/step/secant_history.h>

#include <deal.II/lac/solver_cg.h>

#include "sparse/subdomain.h"

namespace pintoc::internal
{
namespace
{
constexpr double least_reduction = 1e-14;

sparse::Subdomain make_subdomain(const Operators &operators)
{
  const auto row = [&](const unsigned int i)
  {
    const trilinos::Row mass = trilinos::local_row(operators.mass, i);
    return sparse::LocalMatrices::Row{
      mass.length, mass.columns, mass.values, trilinos::local_row(operators.stiffness, i).values,
      trilinos::local_row(operators.stiffness_matrix(true), i).values};
  };
  const auto by_column = [&](const std::vector<double> &by_row)
  { return trilinos::by_column(operators.mass, by_row); };
  return sparse::make_subdomain(
    {row, operators.is_symmetric, trilinos::rows_of_columns(operators.mass), by_column},
    operators.fixed, operators.sites.positions, operators.partitioner->get_mpi_communicator());
}
} // namespace

ShiftedSolver::ShiftedSolver(const Operators &operators, const LinearSolver kind,
                             CoarserLevel coarser)
  : kind(kind), coarser(std::move(coarser)), operators(operators)
{
}

const ShiftedSolver::System &ShiftedSolver::system_for(const std::complex<double> gamma,
                                                       const bool transposed)
{
  const auto set_up = [&]() -> System
  {
    ++setup_count;
    if (kind != LinearSolver::direct)
      return {{}, std::make_unique<MultigridCycle>(operators, gamma.real(), coarser, transposed)};
    if (!substructures)
      substructures.emplace(make_subdomain(operators),
                            operators.partitioner->get_mpi_communicator());
    return {substructures->factorize(gamma), nullptr};
  };
  return systems.get(gamma, transposed, set_up);
}

void ShiftedSolver::forget()
{
  systems.clear();
  if (substructures)
    substructures->replace_values(make_subdomain(operators));
}

void ShiftedSolver::iterate_on_flow(const std::complex<double> gamma, DistributedVector &real,
                                    DistributedVector &imaginary, const double reduction,
                                    const bool transposed)
{
  using History = SecantHistory<DistributedVector>;
  const MultigridCycle &preconditioner = *system_for(std::abs(gamma), transposed).cycle;
  const History::Parts b =
    gamma.imag() == 0 ? History::Parts{real} : History::Parts{real, imaginary};
  History::Parts x(b.size(), DistributedVector(operators.partitioner)), residual = b;
  DistributedVector term = real;
  History history(real.get_mpi_communicator());
  constexpr unsigned int max_iterations = 500;
  dealii::ReductionControl control(max_iterations, 0, std::max(reduction, 10 * least_reduction),
                                   false, false);
  for (unsigned int k = 0;; ++k)
  {
    history.improve(x, residual);
    const double size = std::sqrt(history.dot(residual, residual));
    const dealii::SolverControl::State state = control.check(k, size);
    if (state == dealii::SolverControl::failure)
      throw dealii::SolverControl::NoConvergence(k, size);
    if (state == dealii::SolverControl::success)
      break;
    for (std::size_t part = 0; part < b.size(); ++part)
    {
      preconditioner.vmult(term, residual[part]);
      x[part] += term;
      residual[part] = b[part];
    }
    for (std::size_t part = 0; part < b.size(); ++part)
    {
      operators.apply_mass(x[part], term);
      residual[part] -= term;
      operators.apply_stiffness(x[part], term, transposed);
      residual[part].add(-gamma.real(), term);
      if (b.size() == 2)
        residual[1 - part].add(part == 0 ? -gamma.imag() : gamma.imag(), term);
    }
  }
  real = x[0];
  if (x.size() == 2)
    imaginary = x[1];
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
                          const double reduction, const bool transposed)
{
  if (kind == LinearSolver::direct || !operators.is_symmetric)
    return solve_in_place(gamma, x = b, x, reduction, transposed);
  const MultigridCycle &preconditioner = *system_for(gamma).cycle;
  constexpr unsigned int max_iterations = 500;
  dealii::ReductionControl control(max_iterations, 0, std::max(reduction, least_reduction), false,
                                   false);
  x = 0;
  dealii::SolverCG<DistributedVector>(control).solve(preconditioner.matrix, x, b, preconditioner);
}

void ShiftedSolver::solve_in_place(const std::complex<double> gamma, DistributedVector &real,
                                   DistributedVector &imaginary, const double reduction,
                                   const bool transposed)
{
  if (kind == LinearSolver::direct)
  {
    const System &system = system_for(gamma);
    return substructures->solve(system.factors, real.begin(), imaginary.begin(), transposed);
  }
  if (!operators.is_symmetric)
    return iterate_on_flow(gamma, real, imaginary, reduction, transposed);
  if (gamma.imag() == 0)
    return solve(gamma.real(), right_side = real, real, reduction);
  if (!complex_cg)
    complex_cg.emplace(operators);
  complex_cg->solve(gamma, *system_for(std::abs(gamma)).cycle, real, imaginary,
                    std::max(reduction, least_reduction));
}
} // namespace pintoc::internal
