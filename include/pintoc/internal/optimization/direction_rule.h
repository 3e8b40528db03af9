#pragma once

#include <pintoc/internal/optimization/pointwise_terms.h>

namespace pintoc::internal
{
/**
 * What the descent methods differ in. A rule keeps all that it remembers in the OptimizerMemory,
 * and changes that only where no evaluation can interrupt it. This base is steepest descent.
 */
template <typename Point>
class DirectionRule
{
public:
  DirectionRule(const OptimizerSettings &settings, Functional<Point> &functional,
                PointwiseTerms<Point> &terms, OptimizerMemory<Point> &memory)
    : settings(settings), functional(functional), terms(terms), memory(memory)
  {
  }
  virtual ~DirectionRule() = default;
  DirectionRule(const DirectionRule &) = delete;
  DirectionRule &operator=(const DirectionRule &) = delete;

  /// Finds a direction in the free entries. Returns false if it is that of steepest descent.
  virtual bool choose(const Point &gradient, Point &direction)
  {
    descend(gradient, direction);
    return false;
  }

  /// The negative gradient, preconditioned.
  virtual void descend(const Point &gradient, Point &direction)
  {
    direction.equ(-1, gradient);
    precondition(direction);
  }

  /// If so, choose() takes the gradient unprojected, and a whole step keeps within the stops.
  virtual bool minds_stops() const { return false; }

  /// Whether the updates so far are those of a quadratic functional.
  virtual bool seems_quadratic() const { return false; }

  /// What the rule can tell, without an evaluation, of how far the value may still fall.
  virtual double gap(const Point & /*subgradient*/) { return HUGE_VAL; }

  /// Whether learn() is to be called.
  virtual bool learns() const { return false; }

  /// Takes the changes of point and gradient in an update, and may keep their storage.
  virtual void learn(Point & /*step*/, Point & /*gradient_change*/) {}

  virtual void forget() {}

  /// Whether the latest direction comes with its length, so that a search should start from 1.
  virtual bool is_scaled() const { return functional.has_preconditioner(); }

  /// The share of the slope that a strong Wolfe search may leave.
  virtual double curvature_constant() const { return 0.1; }

protected:
  void precondition(Point &vector)
  {
    terms.restrict_to_free(vector);
    if (functional.has_preconditioner())
      functional.precondition(vector);
    else if (terms.entry_scales)
      for_each_entry([](double &x, const double scale) { x *= scale; }, vector,
                     *terms.entry_scales);
    else
      return;
    terms.restrict_to_free(vector);
  }

  double dot(const Point &a, const Point &b) const { return functional.inner_product(a, b); }

  const OptimizerSettings &settings;
  Functional<Point> &functional;
  PointwiseTerms<Point> &terms;
  OptimizerMemory<Point> &memory;
};
} // namespace pintoc::internal
