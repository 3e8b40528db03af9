#pragma once

namespace pintoc
{
/**
 * A smooth function on a Hilbert space. Point is one of the vector types of Equation, or a
 * Trajectory of them. All functions are collective and return the same on all ranks.
 */
template <typename Point>
class Functional
{
public:
  virtual ~Functional() = default;

  /// A hint that gradient() will follow the next value(), so that the two may share their work.
  virtual void expect_gradient() {}

  /// May throw ExcSolveFailed, and a line search then tries a shorter step.
  virtual double value(const Point &point) = 0;

  /**
   * The Riesz representative of the derivative with respect to inner_product(). @p point is that
   * of the latest value(), and @p result has its size.
   */
  virtual void gradient(const Point &point, Point &result) = 0;

  /// Replaces @p point by the gradient there. Override it to save the copy.
  virtual void gradient_in_place(Point &point)
  {
    const Point copy = point;
    gradient(copy, point);
  }

  virtual double inner_product(const Point &a, const Point &b) const = 0;

  /// A rough bound on the error that inexact solves leave in the latest value().
  virtual double value_uncertainty() const { return 0; }
};
} // namespace pintoc
