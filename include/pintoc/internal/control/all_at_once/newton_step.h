#pragma once

#include <pintoc/internal/control/all_at_once/matched_preconditioner.h>
#include <pintoc/internal/control/all_at_once/subproblem.h>

namespace pintoc::internal
{
/// What a step on a Subproblem is to do.
struct StepRequest
{
  /// If positive, the step is this multiple of the preconditioned gradient, and takes no product.
  double plain_length = 0;
  bool uses_curvature = false;
  /// The iteration may leave this share of the model's decrease, or else this much.
  double share_left = 0, enough = 0;
  /// The share refers to this, if the step is much steeper. Its error must not drown a barrier.
  double usual_slope = HUGE_VAL;
  /// A change of the value that is smaller than this is rounding.
  double noise = 0;
  /// The longest step, in the preconditioner's norm.
  double radius = HUGE_VAL;
};

/// What it has done.
struct StepOutcome
{
  /// It is 0 if the value could not be lowered.
  double length = 0;
  /// After a whole plain step: the length that would have been best, by a parabola.
  double best_length = 1;
  unsigned int trials = 0, products = 0;
  double decrease = 0;
  /// An estimate of what a further step on the same Subproblem would gain.
  double left = 0;
  /// By how much the preconditioner has been seen to overrate the Hessian.
  double overrating = 1;
  /// That for the next step.
  double radius = HUGE_VAL;
};

/// An inexact Newton step by flexible conjugate gradients, and a search along it. Collective.
template <typename VectorType>
class NewtonStep
{
public:
  using Path = Trajectory<VectorType>;

  /// Refers to its arguments.
  NewtonStep(const SpaceTime<VectorType> &nodes, Subproblem<VectorType> &subproblem,
             MatchedPreconditioner<VectorType> &preconditioner)
    : nodes(nodes), subproblem(subproblem), preconditioner(preconditioner),
      gradient(nodes.trajectory()), preconditioned(nodes.trajectory())
  {
  }

  /**
   * Returns twice the gain that the preconditioner expects. Successive barriers ask for similar
   * steps, so the best multiple of the last one can be a head start, which costs no solve.
   */
  double prepare(const Path &y, const bool reuses_step)
  {
    subproblem.gradient(y, gradient);
    head_start = 0;
    if (reuses_step && step.n_nodes() > 0)
    {
      subproblem.hessian_product(y, step, false, preconditioned, image);
      const double curvature = nodes.dot(step, image), slope = nodes.dot(step, gradient);
      if (curvature > 0)
      {
        step *= slope / curvature;
        gradient.add(-slope / curvature, image);
        head_start = slope * slope / curvature;
      }
    }
    return std::abs(square = precondition()) + head_start;
  }

  /// After prepare(): moves @p y, and leaves the Subproblem evaluated there.
  StepOutcome take(Path &y, const StepRequest &request)
  {
    StepOutcome outcome;
    const bool is_plain = request.plain_length > 0;
    const double scale = is_plain ? request.plain_length : 1;
    const Model model =
      is_plain ? Model{scale * square, scale * square / 2} : solve(y, request, outcome);
    const Path &downhill = is_plain ? preconditioned : step;
    const double before = subproblem.value;
    Path &trial = gradient;
    constexpr unsigned int max_trials = 40;
    for (double length = 1; outcome.trials < max_trials;)
    {
      ++outcome.trials;
      set_sum(trial, y, -length * scale, downhill);
      subproblem.evaluate(trial);
      const double decrease = before - subproblem.value;
      if (decrease + request.noise >= 1e-4 * length * model.slope)
      {
        std::swap(y, trial);
        const double surprise = std::abs(decrease - model.decrease);
        const bool is_noise = surprise <= request.noise;
        outcome.length = length;
        outcome.left += is_noise ? 0 : surprise;
        outcome.decrease = is_noise ? model.decrease : decrease;
        outcome.best_length = scale * model.slope / (2 * (model.slope - outcome.decrease));
        if (!is_plain)
          outcome.radius = next_radius(request.radius, model, outcome);
        return outcome;
      }
      const double parabola = length * model.slope / (2 * (length * model.slope - decrease));
      length *= std::isnan(parabola) ? 0.25 : std::clamp(parabola, 0.2, 0.5);
    }
    subproblem.evaluate(y);
    return outcome;
  }

  /// A trajectory whose contents take() no longer needs, until the next prepare().
  Path &spare() { return preconditioned; }

private:
  /// Of a step: its product with the gradient, its gain in the model, and the square of its norm.
  struct Model
  {
    double slope = 0, decrease = 0, size_square = 0;
  };

  static double next_radius(const double radius, const Model &model, const StepOutcome &outcome)
  {
    const double size = std::sqrt(model.size_square);
    if (outcome.length < 1 || outcome.decrease < model.decrease / 4)
      return std::min(0.5, 1.5 * outcome.length) * size;
    if (outcome.decrease < 0.75 * model.decrease)
      return radius;
    return size > radius / 100 ? 4 * radius : HUGE_VAL;
  }

  double precondition()
  {
    const double product = preconditioner.apply(gradient, preconditioned);
    AssertThrow(std::isfinite(product),
                ExcSolveFailed("The all-at-once method has met a gradient that is not finite, or "
                               "a linear solve in space has failed."));
    return product;
  }

  /// Sets `step` to the negative of Newton's, which Steihaug's rule cuts short at the radius.
  Model solve(const Path &y, const StepRequest &request, StepOutcome &outcome)
  {
    for (Path *path : {&step, &direction, &image})
      nodes.sized(*path);
    std::swap(direction, preconditioned);
    bool is_exact = request.uses_curvature;
    Model model{head_start, head_start / 2, 0};
    // The preconditioner's products of the direction with the step, and with itself.
    double overlap = 0, direction_square = std::abs(square);
    constexpr unsigned int max_products = 300;
    while (outcome.products < max_products)
    {
      subproblem.hessian_product(y, direction, is_exact, preconditioned, image);
      const double curvature = nodes.dot(direction, image);
      const double room = request.radius * request.radius - model.size_square;
      const double longest =
        (std::sqrt(overlap * overlap + direction_square * room) - overlap) / direction_square;
      double length = curvature > 0 ? std::min(square / curvature, longest) : longest;
      if (!std::isfinite(length) && outcome.products > 0)
        break;
      if (!std::isfinite(length) && std::exchange(is_exact, false))
        continue;
      length = std::isfinite(length) ? length : 1;

      step.sadd(outcome.products++ > 0 || head_start > 0 ? 1 : 0, length, direction);
      model.slope += length * square;
      model.decrease += length * (square - length * curvature / 2);
      model.size_square += length * (2 * overlap + length * direction_square);
      if (length == longest || !(curvature > 0))
        break;
      outcome.overrating = std::max(outcome.overrating, length);
      gradient.add(-length, image);
      square = precondition();
      const double reference =
        std::max(1e-6 * model.slope, std::min(model.slope, request.usual_slope));
      if (outcome.overrating * std::abs(square) <=
          std::max(request.share_left * reference, 2 * request.enough))
        break;
      const double beta = -nodes.dot(preconditioned, image) / curvature;
      direction.sadd(beta, 1, preconditioned);
      overlap = beta * (overlap + length * direction_square);
      direction_square = std::abs(square) + beta * beta * direction_square;
    }
    outcome.left = outcome.overrating * std::abs(square) / 2;
    return model;
  }

  const SpaceTime<VectorType> &nodes;
  Subproblem<VectorType> &subproblem;
  MatchedPreconditioner<VectorType> &preconditioner;
  /// During solve(), the first is the gradient of the model.
  Path gradient, preconditioned, step, direction, image;
  double square = 0, head_start = 0;
};
} // namespace pintoc::internal
