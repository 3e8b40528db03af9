#pragma once

#include <functional>
#include <optional>

namespace pintoc::internal
{
/// The functional along a direction of descent.
struct Line
{
  double initial_value = 0, initial_slope = 0;
  /**
   * Values closer than this cannot be told apart. There a search judges by slopes alone, which
   * stay accurate much closer to the optimum (Hager and Zhang, 2005).
   */
  double noise = 0;
  /// Whether the slope may jump, so that it need not be small at a minimum.
  bool has_kinks = false;
  /// Not finite where the functional cannot be evaluated.
  std::function<double(double step)> value;
  /// At the step of the latest value(). Not finite if it cannot be evaluated.
  std::function<double()> slope;
};

struct LinePoint
{
  double step, value, slope;
};

bool decreases_enough(const Line &line, double step, double value);
bool within_noise(const Line &line, double a, double b);

/// Both searches end with value() and slope() at the point they return.
std::optional<LinePoint> armijo_search(const Line &line, double first_step);
std::optional<LinePoint> strong_wolfe_search(const Line &line, double first_step,
                                             double curvature_constant);
} // namespace pintoc::internal
