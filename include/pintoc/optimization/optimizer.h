#pragma once

#include <pintoc/optimization/functional.h>

#include <functional>
#include <limits>
#include <map>
#include <optional>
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
  dai_yuan,
  lbfgs,
  /// Truncated conjugate gradients on Functional::hessian_product(), with a line search.
  newton_cg
};

enum class LineSearch
{
  /// Armijo, from a step of the problem's own scale, for steepest descent; otherwise strong Wolfe.
  automatic,
  /// From step 1, halving. Unlike the other two, it depends on the problem's units.
  armijo,
  strong_wolfe
};

/// The AdditionalData of Optimizer.
struct OptimizerSettings
{
  DescentMethod method = DescentMethod::lbfgs;
  LineSearch line_search = LineSearch::automatic;
  /// 0 only evaluates the functional and its gradient.
  unsigned int max_iterations = 500;
  /**
   * Relative to the first gradient, or to Functional::gradient_scale() if that is larger. Once it
   * is met, the optimizer goes on until it can show that the value is within 1e-6 of the minimum. A
   * tolerance above 1e-3 asks for less than that, and ends the minimization at once.
   */
  double gradient_tolerance = 1e-6;
  /// Lets the functional's accuracy follow the gradient. The last evaluation is exact.
  bool inexact_solves = false;
  /// The updates that L-BFGS remembers. Each takes two points.
  unsigned int lbfgs_memory = 10;
  /// For Newton-CG.
  Hessian hessian = Hessian::exact;
  /// The most Hessian products for one Newton step.
  unsigned int max_cg_iterations = 200;

  /// Declares these settings in the current subsection.
  void add_parameters(dealii::ParameterHandler &prm);

  /// Throws ExcInput for a setting that the method has no use for.
  void check() const;
};

enum class OptimizerStatus
{
  running,
  /// The value is within about 1e-6, relative, of a local minimum, or it is 0 to rounding.
  converged,
  iteration_limit,
  /// No step along the negative gradient lowers the functional.
  stalled,
  /// The functional or the hook threw ExcInterrupted.
  interrupted,
  /// A gradient_tolerance above 1e-3 was met, but the value may be far from the minimum.
  gradient_tolerance
};

/// Where the optimizer stands.
struct OptimizerState
{
  OptimizerStatus status = OptimizerStatus::running;
  /// The number of updates so far.
  unsigned int iteration = 0;
  /// With the sparsity cost.
  double value = 0;
  /// With bounds or a sparsity cost, these are norms of the projected gradient.
  double gradient_norm = 0, initial_gradient_norm = 0;
  /// The step length of the latest update, and the values that its search took.
  double step = 0;
  unsigned int trials = 0;
  /// If a trial of the latest search could not be evaluated, the reason.
  std::string trial_failure;
  /// The most by which the value lies above the minimum, as far as that has been shown.
  double gap = std::numeric_limits<double>::infinity();
};

/// With the point, all that a minimization needs to go on. Save it whole; the names are its own.
template <typename Point>
struct OptimizerMemory
{
  /// Empty until the starting point has been evaluated.
  std::optional<OptimizerState> state;
  std::map<std::string, double> numbers;
  std::map<std::string, Point> points;
};

/**
 * Minimizes j(u) + sparsity_cost |u|_1 between two bounds, by a line search along the directions
 * of a DescentMethod. Entries at a bound, or at the kink of the L^1 norm, are held there as long as
 * the gradient pushes against it; the method works on the others, and the search follows the
 * projected path (Bertsekas, 1982; Andrew and Gao, 2007).
 */
template <typename Point>
class Optimizer
{
public:
  using AdditionalData = OptimizerSettings;

  explicit Optimizer(const AdditionalData &data = {}) : settings(data) {}

  /**
   * Improves @p point in place. Unless it was interrupted, the functional's latest evaluation is
   * then at that point. A trial that throws ExcSolveFailed is shortened.
   */
  OptimizerState minimize(Functional<Point> &functional, Point &point) const;

  /// Goes on from @p memory, which is up to date in after_iteration and after an interruption.
  OptimizerState minimize(Functional<Point> &functional, Point &point,
                          OptimizerMemory<Point> &memory) const;

  /// Optional. Called on all ranks at a fresh start and after each update.
  std::function<void(const OptimizerState &, const Point &)> after_iteration;

  /// Entry by entry. The starting point is moved between them.
  std::optional<Point> lower_bound, upper_bound;
  double sparsity_cost = 0;

  /**
   * Optional, for entries of very different units: factors between 0 and 1, about in proportion to
   * the inverse of the Hessian's diagonal. They stand in if the functional has no preconditioner.
   */
  std::optional<Point> entry_scales;

private:
  AdditionalData settings;
};
} // namespace pintoc
