#pragma once

#include <pintoc/internal/optimization/direction_rule.h>
#include <pintoc/internal/optimization/secant_model.h>

namespace pintoc::internal
{
/**
 * Steps to the minimum of a SecantModel within the stops. A smoothness cost ties each entry to its
 * neighbours, so a method that only holds entries at their bounds frees one layer of them in each
 * iteration. Here the model, which takes no evaluation, settles where the bounds are active.
 */
template <typename Point>
class LowRank : public DirectionRule<Point>
{
public:
  LowRank(const OptimizerSettings &settings, Functional<Point> &functional,
          PointwiseTerms<Point> &terms, OptimizerMemory<Point> &memory, const bool is_quadratic)
    : DirectionRule<Point>(settings, functional, terms, memory),
      model(functional, regularization_of(functional), memory, settings.lbfgs_memory,
            is_quadratic && !settings.inexact_solves),
      splitting(memory.numbers["splitting"])
  {
  }

  bool choose(const Point &gradient, Point &direction) override
  {
    direction.equ(-1, gradient);
    if (this->terms.present)
      split(gradient, direction);
    else
      model.solve(0, direction);
    return true;
  }

  bool minds_stops() const override { return true; }
  bool seems_quadratic() const override { return model.seems_quadratic(); }
  bool learns() const override { return true; }
  void learn(Point &step, Point &gradient_change) override { model.learn(step, gradient_change); }
  void forget() override { model.forget(); }
  double curvature_constant() const override { return 0.9; }

  void descend(const Point &gradient, Point &direction) override
  {
    direction.equ(-1, gradient);
    this->terms.restrict_to_free(direction);
    model.solve(0, direction);
    this->terms.restrict_to_free(direction);
  }

  /// The model lies below the Hessian of a quadratic. The margin is for other functionals.
  double gap(const Point &subgradient) override
  {
    constexpr double margin = 10;
    Point step = subgradient;
    model.solve(0, step);
    return margin * std::abs(this->dot(subgradient, step)) / 2;
  }

  bool is_scaled() const override { return true; }

private:
  static Regularization<Point> regularization_of(Functional<Point> &functional)
  {
    const std::optional<Regularization<Point>> known = functional.regularization();
    AssertThrow(known, ExcInput("OptimizerSettings::method: low rank needs a positive cost of the "
                                "control, or of its roughness."));
    return *known;
  }

  double norm(const Point &vector) const { return std::sqrt(this->dot(vector, vector)); }

  /// The geometric mean of the regularization's curvature along @p vector and of its largest one.
  double first_splitting(Point vector) const
  {
    Point image = vector;
    double first = 0, largest = 0;
    for (unsigned int k = 0; k < 10; ++k)
    {
      vector *= 1 / norm(vector);
      model.known.apply(vector, image);
      if (!(norm(image) > 0))
        return largest > 0 ? largest : 1;
      largest = norm(image);
      first = k == 0 ? largest : first;
      std::swap(vector, image);
    }
    return 2 * std::sqrt(first * largest);
  }

  /**
   * The alternating direction method of multipliers, over-relaxed. It takes turns between a step
   * for the model and one for the stops, each drawn towards the other with the weight `splitting`.
   */
  void split(const Point &gradient, Point &step)
  {
    constexpr double relaxation = 1.7, reduction = 0.05;
    constexpr unsigned int most_iterations = 1000, patience = 30;
    if (splitting == 0)
      splitting = first_splitting(gradient);
    Point multiplier = this->terms.project(gradient), free = gradient, before = gradient;
    multiplier.add(-1, gradient);
    step *= 0;
    double goal = 0;
    for (unsigned int k = 1; k <= most_iterations; ++k)
    {
      for_each_entry([this](double &x, const double d, const double g, const double mu)
                     { x = splitting * d - g - mu; },
                     free, step, gradient, multiplier);
      model.solve(splitting, free);
      before = step;
      step.sadd(1 - relaxation, relaxation, free);
      step.add(1 / splitting, multiplier);
      multiplier.equ(splitting, step);
      this->terms.shrink(1 / splitting, step);
      multiplier.add(-splitting, step);

      free.add(-1, before);
      const double residual = norm(free);
      goal = k == 1 ? reduction * residual : goal;
      // A small error in a stiff direction could still spoil the step.
      if (k % 4 == 0 && residual <= goal &&
          -this->terms.slope(step, 0, gradient) >= 0.9 * model.curvature(step))
        break;
      if (k % patience == 0)
      {
        before.add(-1, step);
        free.add(1, before);
        balance(norm(free) / norm(before));
      }
    }
    // Rounding must not leave an entry just short of its stop.
    step *= 1 + 1e-14;
  }

  /// Takes the ratio of the two steps' difference to their movement. Each new weight costs a
  /// set-up.
  void balance(const double ratio)
  {
    if (ratio > 3 || ratio < 1. / 3)
      splitting *= std::pow(4, std::clamp(std::round(std::log2(ratio) / 2), -2., 2.));
  }

  SecantModel<Point> model;
  double &splitting;
};
} // namespace pintoc::internal
