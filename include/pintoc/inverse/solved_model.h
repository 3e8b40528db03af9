#pragma once

#include <pintoc/control/objective.h>
#include <pintoc/equation/hierarchy.h>
#include <pintoc/step/solver_hooks.h>
#include <pintoc/time/settings.h>

#include <memory>

namespace pintoc
{
namespace internal
{
template <typename VectorType>
class SegmentedState;
}

/// An initial value problem, as it stands for one value of an unknown. ParameterFunctional has an
/// example.
template <typename VectorType>
struct Model
{
  /// The equation on each level, with its Linearization. Any source is a part of it.
  Hierarchy<VectorType> state;

  /// On the finest level.
  VectorType initial_state;
};

/// The AdditionalData of FieldFunctional and ParameterFunctional.
struct InverseSettings
{
  /// It needs Radau nodes, and Integrator::pfasst or direct.
  PfasstSettings solver;

  /// Start a state solve from the one before it, if all of that is stored.
  bool warm_start = true;

  /**
   * The most vectors of the state that a rank keeps, or 0 for no limit. If its N steps of M nodes
   * are more, the interval is solved in segments. Only their starts are kept, and the rest is
   * solved for again when it is needed. That takes one more solve for a gradient as long as the
   * limit is above 2 (N M)^(1/2), and two more down to 3 (N M)^(1/3).
   *
   * Any rank may then get any step, so data must be functions of TimePoint::time. The equation's
   * functions other than its source see the steps counted from the start of their segment.
   */
  std::size_t max_stored_states = 0;
};

/// The parts of an Objective that depend on the state.
struct StateCosts
{
  /// The running terms together.
  double running = 0;

  /// The terminal terms together.
  double terminal = 0;

  /// The sensor term, which is half of chi^2.
  double sensors = 0;
};

/**
 * What the functionals for an unknown that is constant in time know of their latest value(). They
 * call the terminal terms on all ranks.
 */
template <typename VectorType>
class SolvedModel
{
public:
  /// The equations whose work is counted apart.
  enum class Work
  {
    /// With the segments that were solved again.
    state,

    /// That of gradients.
    adjoint,

    /// Sensitivities, and the solves for Hessian products.
    auxiliary
  };

  SolvedModel(const SolvedModel &) = delete;
  SolvedModel &operator=(const SolvedModel &) = delete;

  /// The problem that was solved.
  const Model<VectorType> &model() const;

  /// What its solution costs.
  const StateCosts &costs() const;

  /// What it predicts for each reading of the Objective::sensor_term, on all ranks.
  const std::vector<double> &predictions() const;

  /**
   * Collective: shows each node of the state to one time rank, the nodes of a step one after the
   * other. It solves for what is not stored. @p visit must not throw, nor communicate in time.
   */
  void visit_states(const std::function<void(const TimePoint &, const VectorType &y)> &visit);

  /// It is 1 if the whole state is stored.
  unsigned int n_segments() const;

  /// Solves over segments count as their share of the interval, rounded up in the end.
  SolverStatistics statistics(Work work) const;

  /// This rank's iterations on the state or on the adjoint, for each step of the whole grid.
  const std::vector<double> &step_iterations(Direction direction) const;

  /// As ReducedFunctional::before_solve. It comes before each segment.
  std::function<void()> before_solve;

protected:
  /// Throws ExcInput.
  SolvedModel(const TimeGrid &grid, const Objective<VectorType> &objective,
              const InverseSettings &settings);
  ~SolvedModel();

  /// @cond
  const std::unique_ptr<internal::SegmentedState<VectorType>> state;
  /// @endcond
};
} // namespace pintoc
