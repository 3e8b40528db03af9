#pragma once

#include <pintoc/equation/direct_solves.h>
#include <pintoc/equation/linearization.h>
#include <pintoc/equation/varying_mass.h>

#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace pintoc
{
/**
 * Describes the evolution equation
 *
 *     M y' = F_I(t, y) + F_E(t, y) + s(t)
 *
 * on one mesh, by functions that you provide. M is a constant, symmetric mass matrix. F_I is the
 * stiff part, such as diffusion, and is always treated implicitly. F_E is the rest, such as a
 * reaction, and s a source. In a backward solve, time is reversed in y'.
 *
 * If you can take a backward Euler step, you have all that is needed. For the heat equation with
 * the stiffness matrix K:
 *
 * @code
 * Equation<VectorType> heat;
 * heat.reinit_vector = [&](VectorType &vector) { vector.reinit(mass_matrix.m()); };
 * heat.apply_mass = [&](const VectorType &y, VectorType &f) { mass_matrix.vmult(f, y); };
 * heat.implicit_function = [&](const TimePoint &, const VectorType &y, VectorType &result)
 * {
 *   stiffness_matrix.vmult(result, y);
 *   result *= -1;
 * };
 * // Your own solver for (M + gamma K) y = rhs.
 * heat.solve_implicit = [&](const TimePoint &, const double gamma, const VectorType &rhs,
 *                           VectorType &y, const double tolerance)
 * { solve_shifted(gamma, rhs, y, tolerance); };
 * Pfasst<VectorType>(grid, heat).solve(y);
 * @endcode
 *
 * ### Primal and dual vectors
 *
 * A *primal* vector, such as y, holds the coefficients of a function. A *dual* one, such as M y, F
 * or s, holds integrals against the shape functions, as an assembled right-hand side does. PFASST
 * works with both and needs no inverse of M. Three options do need one: Integrator::ark4 calls
 * solve_implicit with gamma = 0, and Tracking::invert_mass and ControlSpace::inverse_action are
 * functions that you provide.
 *
 * ### Rules for all functions
 *
 * - The ranks of one space group call a function together, so it may communicate in space. Other
 *   groups are at other times, so it must not communicate in time.
 * - A `result` arrives with the right size and any contents. The function overwrites it.
 * - A dual result must be 0 at Dirichlet and other constrained entries, which carry no equation,
 *   unless your residual_norm leaves those out.
 * - Vectors arrive without ghost values, and must be left so.
 * - Times come in any order, and many times over.
 *
 * @tparam VectorType The library is compiled for dealii::Vector<double>,
 * dealii::LinearAlgebra::distributed::Vector<double>, dealii::TrilinosWrappers::MPI::Vector, and
 * the block vectors of these. For any other type, see #PINTOC_INSTANTIATE.
 */
template <typename VectorType>
struct Equation
{
  /// Overwrites the dual vector `result` with a function of the time `point.time` and of `y`.
  using Function =
    std::function<void(const TimePoint &point, const VectorType &y, VectorType &result)>;

  /**
   * Gives `vector` its size and its parallel layout, on SpaceTimeCommunicator::space(). Solvers
   * call it when they are set up, and it is always needed.
   */
  std::function<void(VectorType &vector)> reinit_vector;

  /// Computes F_I(t, y), after each change of y at a node. Needed unless implicit_diagonal is set.
  Function implicit_function;

  /**
   * Solves M y - gamma F_I(t, y) = rhs for y. Each sweep calls it for each node, and that is
   * where most of the time goes. Needed unless implicit_diagonal is set.
   *
   * @param point The time t, and the level.
   * @param gamma A fraction of the step size. To keep factorizations, look them up by gamma, and
   * never by the node. One solver on equal steps brings one value for each node. But each further
   * step size brings others to the same nodes. So do the adjoint solver, the default preconditioner
   * and the mixed GradientStrategy, if the Linearization's solves share your factorizations.
   * @param rhs A dual vector.
   * @param y On entry the previous iterate, which is a good first guess. On exit the solution.
   * Impose Dirichlet values only if `point.on_finest_level`. Otherwise those entries must keep the
   * values that they have on entry.
   * @param tolerance An iterative solver may stop once this system's residual_norm is below it.
   *
   * A solver that gives up throws ExcSolveFailed or dealii::SolverControl::NoConvergence, on all
   * ranks of its space group.
   */
  std::function<void(const TimePoint &point, double gamma, const VectorType &rhs, VectorType &y,
                     double tolerance)>
    solve_implicit;

  /**
   * If M is the identity and F_I(y) is a fixed vector times y, entry by entry, as in a Fourier
   * basis, give that vector here. Sweeps then need far fewer passes over memory. With it,
   * implicit_function, solve_implicit, apply_mass and the Linearization's functions for J_I must be
   * empty.
   */
  std::shared_ptr<const VectorType> implicit_diagonal;

  /// Optional. Computes F_E(t, y), after each change of y at a node.
  Function explicit_function;

  /**
   * Treats F_E implicitly. Every SweeperType but `imex` calls it after solve_implicit, if there is
   * an F_E. It replaces the y* that `y` holds on entry by the solution of
   *
   *     M y - gamma F_E(t, y) = M y* - gamma F_E(t, previous).
   *
   * @param point The time t, and the level.
   * @param gamma The same as in the call of solve_implicit before it.
   * @param previous The node's value before that call.
   * @param y y* on entry, and the solution on exit.
   * @param lagged If true, it is enough to solve the equation linearized at y*.
   *
   * The solution may be approximate, which only costs sweeps. But where y* equals `previous`, it
   * must stay unchanged.
   */
  std::function<void(const TimePoint &point, double gamma, const VectorType &previous,
                     VectorType &y, bool lagged)>
    solve_reaction;

  /**
   * Set this if F_I(t, y) = A y with a constant matrix A. Integrator::ark4 needs it, and so
   * does Integrator::direct without DirectSolves::are_approximate.
   * If there is also no F_E, then GradientStrategy::mixed can carry the adjoint across a step with
   * a function of A, such as its exponential, and need not iterate on it again.
   */
  bool implicit_is_linear = false;

  /**
   * Optional. Overwrites the dual vector `result` with s(t). A solver calls it at each node of the
   * finest level when it takes up a step, and keeps the values for all sweeps.
   */
  std::function<void(const TimePoint &point, VectorType &result)> source;

  /// Optional. Overwrites `result` with M y, after each change of y. Without it, M is the identity.
  std::function<void(const VectorType &y, VectorType &result)> apply_mass;

  /**
   * Optional. Returns the size of a dual vector, by which each iteration judges its residuals.
   * Scale it so that M times the constant 1 has size 1 on any mesh. The default is the Euclidean
   * norm divided by norm_of_one, which gives little weight to small cells.
   */
  std::function<double(const VectorType &dual)> residual_norm;

  /**
   * The Euclidean norm of M times the constant function 1. With 0, the solver computes it, and
   * takes a vector of ones for that function. So set it if your basis is not a nodal one.
   */
  double norm_of_one = 0;

  /**
   * Optional: about the largest eigenvalue of -M^-1 J_I, where J_I is the Jacobian of F_I. On a
   * fine mesh, rounding in F_I can keep the residual above the tolerance. A solver that knows this
   * number accepts a step that stalls there.
   */
  double stiffness = 0;

  /// The derivatives of F_I and F_E. Only optimal control needs them.
  Linearization<VectorType> linearization;

  /// The solves of Integrator::direct, which calls them in place of solve_implicit.
  DirectSolves<VectorType> direct = {};

  /// Optional: a mass matrix that depends on the time or on the state.
  VaryingMass<VectorType> varying_mass = {};

  /**
   * Optional. Says in a sentence why the equation has no meaning at `y`, as where a conductivity is
   * negative, and otherwise returns nothing. All space ranks must return the same. A step whose
   * solution has such a fault fails with that sentence.
   */
  std::function<std::string(const TimePoint &point, const VectorType &y)> find_fault = nullptr;

  /**
   * Optional, for a system. Returns any norm of each component of a dual vector. Iterations then
   * meet their tolerance in each component, however small it is beside the others.
   */
  std::function<std::vector<double>(const VectorType &dual)> component_norms = nullptr;

  /// Whether solvers run check_functions() by themselves, after a failure and in Debug builds.
  bool is_checked = true;
};
} // namespace pintoc
