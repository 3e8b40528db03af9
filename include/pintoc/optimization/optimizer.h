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
/// How an Optimizer chooses the direction of each step.
enum class DescentMethod
{
  /// The negative gradient.
  steepest_descent,
  /// Nonlinear conjugate gradients, with Fletcher and Reeves's coefficient.
  fletcher_reeves,
  /// The same with Polak and Ribière's.
  polak_ribiere,
  /// The same with Dai and Yuan's.
  dai_yuan,
  /// The limited-memory quasi-Newton method of Broyden, Fletcher, Goldfarb and Shanno.
  lbfgs,
  /// Truncated conjugate gradients on Functional::hessian_product(), with a line search.
  newton_cg,
  /**
   * For fits to data: it knows the Functional::regularization(), learns the rest of the Hessian
   * from its steps, and minimizes that model within the bounds. The OptimizerMemory::points stay
   * of use if only the regularization changes.
   */
  low_rank
};

/// How an Optimizer chooses the length of each step.
enum class LineSearch
{
  /// Armijo, from a step of the problem's own scale, for steepest descent; otherwise strong Wolfe.
  automatic,
  /// Halves the length, from 1, until the value falls enough. So it depends on the units.
  armijo,
  /// Interpolates until the value has fallen enough and the slope is small.
  strong_wolfe
};

/**
 * The AdditionalData of Optimizer.
 *
 * @code
 * OptimizerSettings data;
 * data.method = DescentMethod::newton_cg;
 * data.hessian = Hessian::gauss_newton;
 * Optimizer<Trajectory<VectorType>>(data).minimize(functional, control);
 * @endcode
 */
struct OptimizerSettings
{
  /// L-BFGS suits most problems.
  DescentMethod method = DescentMethod::lbfgs;
  /// The default suits each method.
  LineSearch line_search = LineSearch::automatic;
  /// The most updates of the point. With 0, the functional and its gradient are only evaluated.
  unsigned int max_iterations = 500;
  /**
   * Relative to the first gradient, or to Functional::gradient_scale() if that is larger. Once it
   * is met, the optimizer goes on until it can show that the value is within 1e-6, relative, of the
   * minimum. With a tolerance above 1e-3, it stops as soon as the gradient meets that.
   */
  double gradient_tolerance = 1e-6;
  /// Lets the functional's accuracy follow the gradient. The last evaluation is exact.
  bool inexact_solves = false;
  /// The updates that are remembered. Each takes two points in L-BFGS, and three in `low_rank`.
  unsigned int lbfgs_memory = 10;
  /// Which Hessian Newton-CG uses.
  Hessian hessian = Hessian::exact;
  /// The most Hessian products for one Newton step.
  unsigned int max_cg_iterations = 200;

  /// Declares these settings in the current subsection.
  void add_parameters(dealii::ParameterHandler &prm);

  /// Throws ExcInput for a setting that the method has no use for.
  void check() const;
};

/// Why an Optimizer has stopped.
enum class OptimizerStatus
{
  /// It has not.
  running,
  /// The value is within about 1e-6, relative, of a local minimum, or it is 0 to rounding.
  converged,
  /// It has made OptimizerSettings::max_iterations updates.
  iteration_limit,
  /// No step along the negative gradient lowers the functional.
  stalled,
  /// The functional or the hook threw ExcInterrupted.
  interrupted,
  /// A gradient_tolerance above 1e-3 was met, but the value may be far from the minimum.
  gradient_tolerance,
  /// Only from AllAtOnce: no control gives a state that solves the equation within the bounds.
  infeasible
};

/// Where an Optimizer stands. Its minimize() returns this, and its after_iteration gets it.
struct OptimizerState
{
  /// Check this before you use the result: only `converged` means that it is a minimum.
  OptimizerStatus status = OptimizerStatus::running;
  /// The number of updates so far.
  unsigned int iteration = 0;
  /// The functional's value, with the sparsity cost.
  double value = 0;
  /// With bounds or a sparsity cost, it leaves out the entries that those hold in place.
  double gradient_norm = 0;
  /// The same at the starting point.
  double initial_gradient_norm = 0;
  /// The step length of the latest update.
  double step = 0;
  /// The evaluations that its line search took.
  unsigned int trials = 0;
  /// If a trial of the latest search could not be evaluated, the reason.
  std::string trial_failure;
  /// The most by which the value lies above the minimum, as far as that has been shown.
  double gap = std::numeric_limits<double>::infinity();
};

/**
 * With the point, this is all that a minimization needs to go on, and so what a checkpoint has to
 * store. Save it whole, since the names in it are the optimizer's own.
 *
 * @code
 * OptimizerMemory<Trajectory<VectorType>> memory;
 * const Optimizer<Trajectory<VectorType>> optimizer;
 * if (optimizer.minimize(functional, control, memory).status == OptimizerStatus::interrupted)
 *   optimizer.minimize(functional, control, memory);
 * @endcode
 */
template <typename Point>
struct OptimizerMemory
{
  /// Empty until the starting point has been evaluated.
  std::optional<OptimizerState> state;
  /// What the descent method and the test of convergence remember.
  std::map<std::string, double> numbers;
  /// Earlier gradients and steps.
  std::map<std::string, Point> points;
  /// Only AllAtOnce has any: iterates that are sized like the state, and not like the control.
  std::map<std::string, Point> states = {};
};

/**
 * Minimizes j(u) + sparsity_cost |u|_1 between two bounds, where j is a Functional. Each iteration
 * chooses a direction by a DescentMethod, and searches along it for a lower value.
 *
 * @code
 * Optimizer<Trajectory<VectorType>> optimizer;
 * optimizer.lower_bound = functional.zero_control();
 * optimizer.after_iteration = [](const OptimizerState &state, const Trajectory<VectorType> &)
 * { std::cout << state.iteration << ": J = " << state.value << '\n'; };
 * if (optimizer.minimize(functional, control).status != OptimizerStatus::converged)
 *   std::cout << "This is not the minimum yet.\n";
 * @endcode
 *
 * Entries at a bound, or at the kink of the L^1 norm, are held there as long as the gradient pushes
 * against it. The method works on the others, and the search follows the projected path (Bertsekas,
 * 1982; Andrew and Gao, 2007). That needs Functional::is_pointwise().
 */
template <typename Point>
class Optimizer
{
public:
  /// The settings, under deal.II's usual name.
  using AdditionalData = OptimizerSettings;

  /// minimize() checks the settings, and throws ExcInput if they are wrong.
  explicit Optimizer(const AdditionalData &data = {}) : settings(data) {}

  /**
   * Improves @p point in place. Unless it was interrupted, the functional's latest evaluation is
   * then at that point. A trial that throws ExcSolveFailed is shortened, but at the starting point
   * the exception passes through.
   */
  OptimizerState minimize(Functional<Point> &functional, Point &point) const;

  /// Goes on from @p memory, which is up to date in after_iteration and after an interruption.
  OptimizerState minimize(Functional<Point> &functional, Point &point,
                          OptimizerMemory<Point> &memory) const;

  /**
   * Optional. It is called on all ranks with the state and the current point after each update, and
   * before the first unless that goes on from an OptimizerMemory. It may throw ExcInterrupted on
   * all ranks, to stop there.
   */
  std::function<void(const OptimizerState &, const Point &)> after_iteration;

  /// Optional, for each entry. A starting point outside the bounds is moved onto them.
  std::optional<Point> lower_bound;
  /// The same from above.
  std::optional<Point> upper_bound;
  /// The factor of the L^1 norm, which makes entries exactly 0 where they are of little use.
  double sparsity_cost = 0;

  /**
   * Optional, for entries of very different units: factors between 0 and 1, about in proportion to
   * the inverse of the Hessian's diagonal. They stand in if the functional has no preconditioner.
   */
  std::optional<Point> entry_scales;

  /**
   * Set this if the functional is quadratic. L-BFGS then finds the minimum along a line, and the
   * gradient there, from one evaluation. With bounds or a sparsity cost it makes no difference.
   */
  bool is_quadratic = false;

  /**
   * Optional: a much cheaper functional on the same points, such as the same problem on a coarse
   * mesh. Each iteration gives it the true gradient by a linear term, minimizes it within the
   * bounds, and searches along the way there. If that does not pay, the DescentMethod takes over.
   * The object must outlive minimize(). With is_quadratic, it must be quadratic too.
   */
  Functional<Point> *coarse_model = nullptr;

private:
  AdditionalData settings;
};
} // namespace pintoc
