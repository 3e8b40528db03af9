#include "fem/shifted_solver.h"

#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_solver.h>

#include <Epetra_Vector.h>

namespace pintoc::internal
{
LinearSolver choose_solver(const unsigned int dimension, const std::uint64_t n_unknowns,
                           const unsigned int n_ranks)
{
  // The factorization works on one rank, and its fill-in grows with the dimension.
  const std::uint64_t limit = dimension == 2 ? 40'000 : 4'000;
  return dimension == 1 || n_unknowns * n_ranks <= limit ? LinearSolver::direct : LinearSolver::amg;
}

struct ShiftedSolver::System
{
  System(const Operators &operators, const double gamma, const LinearSolver kind) : gamma(gamma)
  {
    matrix.copy_from(operators.mass);
    matrix.add(gamma, operators.stiffness);

    // Only the diagonal stays in the fixed rows and columns, which keeps the matrix symmetric.
    auto &entries = const_cast<Epetra_CrsMatrix &>(matrix.trilinos_matrix());
    Epetra_Vector diagonal(entries.RowMap()), mask(entries.RowMap());
    entries.ExtractDiagonalCopy(diagonal);
    mask.PutScalar(1);
    for (const unsigned int i : operators.fixed)
      mask[static_cast<int>(i)] = 0;
    entries.LeftScale(mask);
    entries.RightScale(mask);
    entries.ReplaceDiagonalValues(diagonal);

    if (kind == LinearSolver::direct)
    {
      factors.emplace(unused_control);
      factors->initialize(matrix);
      return;
    }
    dealii::TrilinosWrappers::PreconditionAMG::AdditionalData data;
    // Wider stencils have weaker couplings.
    data.aggregation_threshold = operators.dimension == 3 ? 0.02 : 0.05;
    multigrid.initialize(matrix, data);
  }

  double gamma;
  Operators::SparseMatrix matrix;
  dealii::SolverControl unused_control{1, 0, false, false};
  std::optional<dealii::TrilinosWrappers::SolverDirect> factors;
  dealii::TrilinosWrappers::PreconditionAMG multigrid;
};

ShiftedSolver::ShiftedSolver(const Operators &operators, const LinearSolver kind)
  : kind(kind), operators(operators)
{
}

ShiftedSolver::~ShiftedSolver() = default;

ShiftedSolver::System &ShiftedSolver::system_for(const double gamma)
{
  // Shifts that differ by rounding, as on a grid that ends earlier, share a system.
  for (const auto &system : systems)
    if (std::abs(system->gamma - gamma) <= 1e-10 * gamma)
      return *system;
  // Equal steps never need this many. Where each step has its own size, solves come back to the
  // shifts in turn. So the first ones stay, and the others share enough places for one step.
  constexpr std::ptrdiff_t n_lasting = 64, n_shared = 32;
  if (systems.size() == n_lasting + n_shared)
    systems.erase(systems.begin() + n_lasting);
  ++setup_count;
  return *systems.emplace_back(std::make_unique<System>(operators, gamma, kind));
}

void ShiftedSolver::solve(const double gamma, const DistributedVector &b, DistributedVector &x,
                          const double reduction)
{
  System &system = system_for(gamma);
  if (system.factors)
    return system.factors->solve(x, b);
  constexpr unsigned int max_iterations = 500;
  dealii::ReductionControl control(max_iterations, 0, std::max(reduction, 1e-14), false, false);
  x = 0;
  dealii::SolverCG<DistributedVector>(control).solve(system.matrix, x, b, system.multigrid);
}
} // namespace pintoc::internal
