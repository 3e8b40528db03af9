#pragma once

#include "fem/jacobi_cg.h"
#include "fem/shifted_solver.h"
#include "space/nodal_reaction.h"

namespace pintoc::internal
{
/// The equation M y' = -K y - N(t, y) - W f(y) + boundary load of one level, and the work behind
/// it.
class ElementLevel : public std::enable_shared_from_this<ElementLevel>
{
public:
  ElementLevel(SpaceTimeCommunicator ranks, std::unique_ptr<const Operators> assembled,
               const std::vector<Component> &components, const Reaction &single_reaction,
               LinearSolver kind, CoarserLevel coarser);

  Equation<DistributedVector> equation();

  void interpolate(const ScalarField &field, double time, DistributedVector &result) const;
  void check_data(double time);
  double inner_product(const DistributedVector &a, const DistributedVector &b);

  /// Both are in place: with the mass matrix W of integrals, and with the equation's constant M.
  void invert_mass(DistributedVector &vector);
  void invert_capacity(DistributedVector &vector);

  void impose_dirichlet_values(const TimePoint &point, DistributedVector &y);

  /// Only if the operators change: has the solver take its matrices at this time and state.
  void freeze_at(double time, const DistributedVector &y, bool with_reaction);

  /// The matrices that the solver has.
  const Operators &solved_operators() const { return frozen ? *frozen : *operators; }

  const SpaceTimeCommunicator ranks;
  const std::shared_ptr<const Operators> operators;

private:
  /// Null unless the operators change.
  const std::unique_ptr<Operators> frozen;

public:
  ShiftedSolver solver;

private:
  DirectSolves<DistributedVector> direct_solves();
  void add_constant_solves(Equation<DistributedVector> &equation);

  /// @name What changing coefficients bring, in varying_level.cc
  /// @{
  void add_varying_terms(Equation<DistributedVector> &equation);
  void add_varying_mass(VaryingMass<DistributedVector> &mass);
  double freezing_cost() const;
  /// @}

  double dual_norm(const DistributedVector &residual);
  std::vector<double> component_norms(const DistributedVector &dual) const;
  void diffuse(const DistributedVector &y, DistributedVector &result, bool transposed) const;
  void boundary_load(double time, DistributedVector &result);

  /// Corrects y so that (M + gamma K) y = rhs. Its Dirichlet values stay.
  void solve(double gamma, const DistributedVector &rhs, DistributedVector &y, double tolerance,
             bool transposed);

  const std::size_t n_components;
  const std::shared_ptr<NodalReaction> reaction;
  DistributedVector scratch, defect;

  /// The second factor of the latest inner product, and W times it. The next one often repeats it.
  DistributedVector weighed, weights;

  /// The weights of the residual's norm: a multiple of diag(M)^(-1/2).
  DistributedVector norm_weights;
  double stiffness = 0;

  /// For W and M where the solver cannot serve. They are set up at their first use.
  std::optional<JacobiCg> mass_solver, capacity_solver;

  /// The Dirichlet values at each node of the current step, with the time they belong to.
  std::map<unsigned int, std::pair<double, std::vector<double>>> dirichlet_values;
};
} // namespace pintoc::internal
