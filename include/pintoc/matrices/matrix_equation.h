#pragma once

#include <pintoc/internal/matrices/given_matrices.h>
#include <pintoc/internal/matrices/level_equation.h>
#include <pintoc/time/pfasst.h>

#include <deal.II/base/mpi.h>

namespace pintoc
{
/**
 * The equation
 *
 *     M y' + K y = s(t)
 *
 * from the matrices and the constraints that a deal.II program has assembled. This class makes all
 * that the fast methods need of it: the Linearization, factorizations of M + gamma K for real and
 * complex gamma, and a coarse level by smoothed aggregation.
 *
 * @code
 * MatrixEquation<VectorType> heat(ranks, mass_matrix, stiffness_matrix, constraints);
 * heat.source = [&](const double time, VectorType &result) { result.equ(std::sin(time), load); };
 * Pfasst<VectorType> fast = heat.solver(heat.time_grid(0, 0.5, 50));
 * fast.solve(y);
 * @endcode
 *
 * A TrackingProblem controls it. For a reaction, set Equation::explicit_function in the last
 * equation of hierarchy(), and pass its result through condense(). To control that, make this
 * change in a copy of TrackingProblem::problem. There, also set Linearization::explicit_transposed
 * in the same way, and Linearization::depends_on_state.
 *
 * The factorizations suit up to some million unknowns in two dimensions and 200,000 in three. They
 * do not pivot, so the symmetric part of K must not be far from positive semidefinite. For an
 * iterative solver of your own, fill in an Equation.
 *
 * All functions are collective in space. What they return keeps the matrices alive.
 *
 * @tparam VectorType dealii::Vector<double>, dealii::LinearAlgebra::distributed::Vector<double> or
 * dealii::TrilinosWrappers::MPI::Vector. Vectors hold no ghost values, and the solutions meet the
 * constraints in all their entries, hanging nodes included.
 */
template <typename VectorType>
class MatrixEquation
{
public:
  /**
   * Copies its arguments. Throws ExcInput if they cannot be meant, as for a K of the wrong sign.
   *
   * @param ranks With several space ranks, the matrices are distributed over its space().
   * @param mass Symmetric and positive definite. It is a dealii::SparseMatrix, or one of Trilinos.
   * @param stiffness It need not be symmetric.
   * @param constraints Hanging nodes, periodicity and Dirichlet values. The matrices may have been
   * assembled with them, by distribute_local_to_global(), or without. Dirichlet values other than 0
   * need the second.
   */
  template <typename MatrixType>
  MatrixEquation(
    const SpaceTimeCommunicator &ranks, const MatrixType &mass, const MatrixType &stiffness,
    const dealii::AffineConstraints<double> &constraints = dealii::AffineConstraints<double>())
    : ranks(ranks),
      level(std::make_shared<internal::MatrixLevel>(
        internal::copy_matrices(mass, stiffness, constraints, ranks.space()), ranks.space())),
      reinit_vector(internal::vector_maker<VectorType>(level->first_row, level->n_rows, level->size,
                                                       ranks.space()))
  {
  }

  /// Optional. Assembles s(t) into `result`, which arrives as 0. It need not know the constraints.
  std::function<void(double time, VectorType &result)> source;

  /**
   * Optional, for Dirichlet values that change. It sets `values`, which arrives as 0, to any vector
   * that meets the constraints of this time, as AffineConstraints::distribute() does. Without it,
   * the constructor's constraints hold at all times.
   */
  std::function<void(double time, VectorType &values)> boundary_values;

  /// A vector of zeros.
  VectorType vector() const { return internal::make_vector(reinit_vector); }

  /// Equal steps, in one block for each time rank, as solver() needs them to work in parallel.
  TimeGrid time_grid(const double start_time, const double end_time,
                     const unsigned int n_steps) const
  {
    return {ranks, start_time, end_time, n_steps, StepOwnership::Pattern::blocks};
  }

  /// The finest level, with `source` and `boundary_values` as they are now.
  Equation<VectorType> equation() const;

  /// With a coarse level if there are several time ranks, and enough unknowns.
  Hierarchy<VectorType> hierarchy() const
  {
    Hierarchy<VectorType> levels = equation();
    if (predicts_blocks())
    {
      levels.equations.insert(levels.equations.begin(),
                              internal::level_equation<VectorType>(coarse_level(), nullptr));
      levels.transfers = {internal::level_transfer<VectorType>(level)};
    }
    return levels;
  }

  /// The fastest for that hierarchy: Integrator::direct on @p n_nodes Radau nodes. Its order is
  /// 2 n_nodes - 1.
  PfasstSettings settings(const unsigned int n_nodes = 3) const
  {
    PfasstSettings result;
    result.integrator = Integrator::direct;
    result.nodes = {n_nodes};
    if (predicts_blocks())
      result.nodes = {n_nodes / 2 + 1, n_nodes};
    return result;
  }

  /// One with hierarchy() and settings().
  Pfasst<VectorType> solver(const TimeGrid &grid) const { return {grid, hierarchy(), settings()}; }

  /// a . M b, with the matrix as it was given.
  double inner_product(const VectorType &a, const VectorType &b) const
  {
    std::vector<double> weighed(level->n_rows);
    level->weigh(internal::entries(b, 0), weighed.data());
    return internal::sum_over(
      ranks.space(),
      internal::kernels::dot(internal::entries(a, 0), weighed.data(), weighed.size()));
  }

  /// Turns an assembled @p load into a dual vector of the Equation, which is 0 at constrained
  /// entries.
  void condense(VectorType &load) const { level->condense(internal::entries(load, 0)); }

private:
  template <typename>
  friend class TrackingProblem;

  /// A prediction through all blocks should take well under the time of one block's fine steps.
  std::shared_ptr<internal::MatrixLevel> coarse_level() const
  {
    return level->coarsen(std::max(32., 4. * ranks.n_time_ranks()));
  }

  bool predicts_blocks() const { return ranks.n_time_ranks() > 1 && coarse_level(); }

  SpaceTimeCommunicator ranks;
  std::shared_ptr<internal::MatrixLevel> level;
  std::function<void(VectorType &)> reinit_vector;
};

template <typename VectorType>
Equation<VectorType> MatrixEquation<VectorType>::equation() const
{
  AssertThrow(
    !boundary_values || level->has_constraints,
    ExcInput("MatrixEquation: boundary_values need constraints that name their entries."));
  AssertThrow(!boundary_values || !level->lacks_dirichlet_columns,
              ExcInput("MatrixEquation: boundary_values need matrices that were assembled without "
                       "the Dirichlet constraints."));
  const auto impose =
    [self = *this, values = vector()](const TimePoint &point, VectorType &y) mutable
  {
    if (self.boundary_values)
    {
      internal::fill(values, 0);
      self.boundary_values(point.time, values);
      AssertThrow(
        internal::entry_count(values) == internal::entry_count(y),
        ExcInput("MatrixEquation: boundary_values must not change the size of its result."));
    }
    self.level->constrain(internal::entries(y, 0), self.boundary_values
                                                     ? internal::entries(values, 0)
                                                     : self.level->inhomogeneities.data());
  };
  Equation<VectorType> result = level->has_constraints
                                  ? internal::level_equation<VectorType>(level, impose)
                                  : internal::level_equation<VectorType>(level, nullptr);
  // The copy of this object keeps the communicator alive.
  result.reinit_vector = [self = *this](VectorType &vector) { self.reinit_vector(vector); };
  if (source)
    result.source = [self = *this](const TimePoint &point, VectorType &load)
    {
      const std::size_t size = internal::entry_count(load);
      internal::fill(load, 0);
      self.source(point.time, load);
      AssertThrow(internal::entry_count(load) == size,
                  ExcInput("MatrixEquation: source must not change the size of its result."));
      self.condense(load);
    };
  return result;
}
} // namespace pintoc
