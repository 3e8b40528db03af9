#pragma once

#include <pintoc/step/collocation.h>
#include <pintoc/step/sweeper_type.h>

#include <vector>

namespace dealii
{
class ParameterHandler;
}

namespace pintoc
{
/// The method that Pfasst uses. `imex_euler` and `ark4` are references, for one time rank.
enum class Integrator
{
  /// Collocation, solved by sweeps.
  pfasst,
  /// Backward Euler for F_I and forward Euler for F_E, from node to node of the finest level.
  imex_euler,
  /// ARKODE's additive Runge-Kutta method of order 4. It needs Equation::implicit_is_linear.
  ark4,
  /**
   * The same collocation as `pfasst`, with all nodes of a step solved at once. It is several times
   * faster, but needs an Equation::implicit_diagonal or DirectSolves, and an F_E that is not stiff.
   *
   * Time ranks gain if they own blocks of steps, and the Hierarchy has a much coarser level. That
   * predicts each block's start, and the blocks are solved again until they fit together. Each rank
   * keeps the sources and the solution of its block for that. Without both, the ranks take turns.
   */
  direct
};

/// Where the iteration on each step begins.
enum class Start
{
  /// From the step's initial value, copied to all nodes.
  cold,
  /// From the values that the solution holds on entry, such as those for a nearby control.
  warm
};

/**
 * The discretization in time and its solver: the AdditionalData of Pfasst. The defaults give order
 * 5, and solve each step to ten digits.
 *
 * @code
 * PfasstSettings data;
 * data.nodes = {2, 3, 5};
 * data.sweeper = SweeperType::misdc_newton;
 * Pfasst<VectorType> accurate(grid, equation, data);
 * @endcode
 */
struct PfasstSettings
{
  /// The same on all levels.
  NodeFamily node_family = NodeFamily::radau;
  /// The nodes in a step, for each level from coarse to fine. Empty: 3 for each equation.
  std::vector<unsigned int> nodes;
  /// It matters only if the equation has an explicit function.
  SweeperType sweeper = SweeperType::imex;
  /**
   * A step is solved when its residual at each node is below this times M y at its last node, both
   * measured by Equation::residual_norm.
   */
  double tolerance = 1e-10;
  /// A step that takes more iterations than this fails.
  unsigned int max_iterations = 200;
  /// Sweeps per visit to the coarsest level. With a single level, it must be 1.
  unsigned int coarse_sweeps = 1;
  /**
   * `imex_euler` and `ark4` use `node_family`, the finest `nodes`, `tolerance` and `substeps`. With
   * them, a change of any other setting throws ExcInput. `direct` takes `max_iterations` in place
   * of `substeps`.
   */
  Integrator integrator = Integrator::pfasst;
  /// `imex_euler` and `ark4` split each time step into at least so many. Otherwise it is 1.
  unsigned int substeps = 1;
  /// A step is also solved when its residual is below this, in the solution's units.
  double absolute_tolerance = 0;

  /// Declares these settings in the current subsection of @p prm, which then writes to this object.
  void add_parameters(dealii::ParameterHandler &prm);

  /// Whether the integrator solves the collocation equations, and so is `pfasst` or `direct`.
  bool collocates() const
  {
    return integrator == Integrator::pfasst || integrator == Integrator::direct;
  }

  /// Throws ExcInput if the settings do not go with each other, or with so many time ranks.
  void check(unsigned int n_time_ranks) const;

  /// The rule of each level, given the number of levels in space. Throws ExcInput on a mismatch.
  std::vector<Collocation> rules(unsigned int n_space_levels) const;
};
} // namespace pintoc
