#pragma once

#include <pintoc/optimization/optimizer.h>

#include <deal.II/lac/full_matrix.h>
#include <deal.II/lac/vector.h>

namespace pintoc
{
/**
 * A sum of squares in a few unknowns, which every rank holds whole. ParameterFunctional is the one
 * for the constants of an equation, and has an example.
 */
class LeastSquares : public Functional<dealii::Vector<double>>
{
public:
  /// The unknowns.
  using Point = dealii::Vector<double>;

  double inner_product(const Point &a, const Point &b) const override { return a * b; }

  /// J^T J for the Jacobian J of the residuals, at the point of the latest gradient().
  virtual const dealii::FullMatrix<double> &gauss_newton_matrix() const = 0;

  /// Optional, for each unknown. It may be infinite. No point beyond it is ever evaluated.
  std::optional<Point> lower_bound;

  /// The same from above.
  std::optional<Point> upper_bound;
};

/**
 * Minimizes a LeastSquares functional by damped Gauss-Newton steps within its bounds (Levenberg,
 * 1944; Marquardt, 1963). Each unknown is measured by its effect on the residuals, so their units
 * do not matter.
 *
 * @code
 * dealii::Vector<double> constants({1., 1e-6});
 * OptimizerMemory<dealii::Vector<double>> memory;
 * const OptimizerState outcome = LevenbergMarquardt().minimize(misfit, constants, memory);
 * if (outcome.status == OptimizerStatus::converged)
 *   std::cout << Uncertainty(misfit.gauss_newton_matrix()).deviation(0) << '\n';
 * @endcode
 */
class LevenbergMarquardt
{
public:
  /// The unknowns.
  using Point = LeastSquares::Point;

  /**
   * As Optimizer::minimize(), but the @p memory holds only numbers. The gradient's norm is that of
   * the part of the residuals which the unknowns can still remove.
   */
  OptimizerState minimize(LeastSquares &functional, Point &point,
                          OptimizerMemory<Point> &memory) const;

  /// The most updates of the point.
  unsigned int max_iterations = 500;

  /// The gradient's norm must fall below 10 times this times that of the residuals.
  double gradient_tolerance = 1e-6;

  /// As Optimizer::after_iteration.
  std::function<void(const OptimizerState &, const Point &)> after_iteration;
};

/// How well residuals with independent errors of variance 1 determine each unknown.
class Uncertainty
{
public:
  /// From LeastSquares::gauss_newton_matrix() at the minimum.
  explicit Uncertainty(const dealii::FullMatrix<double> &gauss_newton_matrix);

  /// False if the unknown has no effect, or if others can make up for any change of it.
  bool is_determined(const unsigned int k) const { return determined[k]; }

  /// The standard deviation. It is infinite unless the unknown is determined.
  double deviation(unsigned int k) const;

  /// Between -1 and 1. It is not a number if one of the two has no effect.
  double correlation(unsigned int k, unsigned int l) const;

  /// The pseudo-inverse of the matrix, which holds between the unknowns that are determined.
  const dealii::FullMatrix<double> &covariance() const { return inverse; }

private:
  dealii::FullMatrix<double> inverse;

  /// With a huge variance in each direction that has no effect.
  dealii::FullMatrix<double> widened;
  std::vector<bool> determined;
};
} // namespace pintoc
