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
enum class Integrator
{
  pfasst,
  /// Sequential references, from node to node of the finest level, on a single time rank.
  imex_euler,
  ark4
};

/// Where the iteration on each step begins.
enum class Start
{
  /// From the step's initial value, copied to all nodes.
  cold,
  /// From the values that the solution holds on entry, such as those for a nearby control.
  warm
};

/// The discretization in time and its solver: the AdditionalData of Pfasst.
struct PfasstSettings
{
  NodeFamily node_family = NodeFamily::radau;
  /// Per level, from coarse to fine. Empty: 3 on each level in space.
  std::vector<unsigned int> nodes;
  SweeperType sweeper = SweeperType::imex;
  /// A step is solved when its residual is below this times its solution.
  double tolerance = 1e-10;
  /// Per step.
  unsigned int max_iterations = 200;
  /// Sweeps per visit to the coarsest level, if there are several levels.
  unsigned int coarse_sweeps = 1;
  Integrator integrator = Integrator::pfasst;
  /// A sequential reference takes steps of at most this fraction of a time step.
  unsigned int substeps = 1;
  /// A step is also solved when its residual is below this, in the solution's units.
  double absolute_tolerance = 0;

  /// Declares these settings in the current subsection.
  void add_parameters(dealii::ParameterHandler &prm);

  /// Throws ExcInput if the settings do not go with each other, or with so many time ranks.
  void check(unsigned int n_time_ranks) const;

  /// The rule of each level, given the number of levels in space. Throws ExcInput on a mismatch.
  std::vector<Collocation> rules(unsigned int n_space_levels) const;
};
} // namespace pintoc
