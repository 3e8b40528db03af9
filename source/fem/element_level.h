#pragma once

#include "fem/shifted_solver.h"
#include "space/pointwise_reaction.h"

namespace pintoc::internal
{
/// The equation M y' = -K y - M f(y) + boundary load of one level, and the work behind it.
class ElementLevel : public std::enable_shared_from_this<ElementLevel>
{
public:
  ElementLevel(SpaceTimeCommunicator ranks, std::unique_ptr<const Operators> assembled,
               Reaction reaction, LinearSolver kind, CoarserLevel coarser);

  Equation<DistributedVector> equation();

  void interpolate(const ScalarField &field, double time, DistributedVector &result) const;
  void check_data(double time) const;
  double inner_product(const DistributedVector &a, const DistributedVector &b);
  void invert_mass(DistributedVector &vector);
  void impose_dirichlet_values(const TimePoint &point, DistributedVector &y);

  const SpaceTimeCommunicator ranks;
  const std::unique_ptr<const Operators> operators;
  ShiftedSolver solver;

private:
  /// Sets the fields that the reaction brings.
  void add_reaction(Equation<DistributedVector> &equation);
  DirectSolves<DistributedVector> direct_solves();
  double dual_norm(const DistributedVector &residual);
  void diffuse(const DistributedVector &y, DistributedVector &result) const;
  /// Lets @p change work on the entries of y, and then puts the fixed ones back.
  void change_free_entries(DistributedVector &y, const std::function<void()> &change);
  void boundary_load(double time, DistributedVector &result);

  /// Corrects y so that (M + gamma K) y = rhs. Its Dirichlet values stay.
  void solve(double gamma, const DistributedVector &rhs, DistributedVector &y, double tolerance);

  Reaction reaction;
  PointwiseReaction pointwise;
  DistributedVector scratch, defect;
  /// The second factor of the latest inner product, and M times it. The next one often repeats it.
  DistributedVector weighed, weights;
  /// The weights of the residual's norm: a multiple of diag(M)^(-1/2).
  DistributedVector norm_weights;
  double stiffness = 0;

  /// The Dirichlet values at each node of the current step, with the time they belong to.
  std::map<unsigned int, std::pair<double, std::vector<double>>> dirichlet_values;
  /// f'(y), by level and node of the current step.
  std::map<std::pair<unsigned int, unsigned int>, DistributedVector> slopes;
};
} // namespace pintoc::internal
