#pragma once

#include <pintoc/optimization/functional.h>

#include <functional>
#include <string>

namespace dealii
{
class ParameterHandler;
}

namespace pintoc
{
enum class DescentMethod
{
  steepest_descent,
  fletcher_reeves,
  polak_ribiere,
  dai_yuan
};

enum class LineSearch
{
  /// Armijo for steepest descent, strong Wolfe for conjugate gradients.
  automatic,
  /// From step 1, halving.
  armijo,
  strong_wolfe
};

/// The AdditionalData of Optimizer.
struct OptimizerSettings
{
  DescentMethod method = DescentMethod::polak_ribiere;
  LineSearch line_search = LineSearch::automatic;
  /// 0 only evaluates the functional and its gradient.
  unsigned int max_iterations = 100;
  /// Relative to the first gradient.
  double gradient_tolerance = 1e-6;

  /// Declares these settings in the current subsection.
  void add_parameters(dealii::ParameterHandler &prm);
};

enum class OptimizerStatus
{
  running,
  converged,
  iteration_limit,
  /// No step along the negative gradient lowers the functional.
  stalled
};

/// Where the optimizer stands.
struct OptimizerState
{
  OptimizerStatus status = OptimizerStatus::running;
  /// The number of updates so far.
  unsigned int iteration = 0;
  double value = 0;
  double gradient_norm = 0, initial_gradient_norm = 0;
  /// The step length of the latest update, and the values that its search took.
  double step = 0;
  unsigned int trials = 0;
  /// If the latest search's shortest trial could not be evaluated, the reason.
  std::string trial_failure;
};

/**
 * Steepest descent and nonlinear conjugate gradients. The latter start over from the negative
 * gradient when successive gradients are far from orthogonal (Powell, 1977), when a direction does
 * not descend, and when a search fails.
 */
template <typename Point>
class Optimizer
{
public:
  using AdditionalData = OptimizerSettings;

  explicit Optimizer(const AdditionalData &data = {}) : settings(data) {}

  /**
   * Improves @p point in place. The functional's latest evaluation is then at that point. Throws
   * ExcSolveFailed only if the starting point cannot be evaluated.
   */
  OptimizerState minimize(Functional<Point> &functional, Point &point) const;

  /// Optional. Called on all ranks at the start and after each update.
  std::function<void(const OptimizerState &, const Point &)> after_iteration;

private:
  AdditionalData settings;
};
} // namespace pintoc
