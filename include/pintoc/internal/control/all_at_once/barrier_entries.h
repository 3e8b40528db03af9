#pragma once

#include <algorithm>
#include <cstddef>

/**
 * A primal-dual interior-point method for the entries of a control. With a sparsity cost, a control
 * is the difference of two *parts* that are not negative, and otherwise it is its only part. A part
 * v lies between two bounds, each with a multiplier z, and costs convexity v^2 / 2 + sparsity v.
 */
namespace pintoc::internal::barrier
{
/// One step length for all entries would be that of the worst. So each is cut short by itself.
inline double kept_positive(const double value, const double step)
{
  return std::max(0.1 * value, value + step);
}

struct Costs
{
  double convexity = 0, sparsity = 0;
  /// Newton's method takes the curvature to be at least this.
  double least_curvature = 0;
};

/// One part at one node. A value that lies on a bound is held there.
struct Part
{
  Costs costs;
  /// That with which it enters the control.
  double sign;
  std::size_t size;
  /// The control's bounds. A null pointer stands for none.
  const double *lower, *upper;
  double *values, *lower_multipliers, *upper_multipliers;
};

/// Moves the control about @p margin inside, with each multiplier at @p mu over its distance.
void start(const Part &part, const double *control, double margin, double mu);

/// Adds the part's number of bounds to @p counts, and its z times distance to @p products.
void count(const Part &part, double *counts, double *products);

/// Newton's step for the barrier @p mu takes the control to anchor + factor * pull. This adds to
/// both.
void add_model(const Part &part, double mu, double *anchors, double *factors);

/// Takes that step, as far as it stays inside, and adds the part to @p control.
void advance(const Part &part, double mu, const double *pulls, double *control);

/// Adds the part to @p control, on a bound where z over the distance exceeds @p curvature.
void add_rounded(const Part &part, double curvature, bool holds, double *control);

/// Replaces each pull by what the entry's cost, less pull times control, lies above its minimum.
void excess(Costs costs, const double *lower, const double *upper, const double *control,
            double *pulls, std::size_t size);
} // namespace pintoc::internal::barrier
