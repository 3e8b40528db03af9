#pragma once

#include <pintoc/internal/control/all_at_once/step_matrices.h>

namespace pintoc::internal
{
/// The rate of damping in one step, and the constant shift that its solves use.
struct StepDamping
{
  StepShift shift;
  /// The rate at each node and point, node by node. It is empty if the shift can stand in for it.
  std::vector<double> rates;
  /// The least of the rates.
  StepShift floor;
  /// By how much an iteration on the step has to lower its residual.
  double reduction = 0;

  /// The real parts of the time derivative's eigenvalues are about this, on a step of size 1.
  static constexpr double derivative_rate = 2.5;
};

/// Chooses the shifts. Each new one may take a factorization, so it returns to earlier ones.
class ShiftChooser
{
public:
  /// A shift may be off by the factor @p leeway. Diffusion damps at least with the rate @p decay.
  ShiftChooser(const double leeway, const double decay, const double duration)
    : leeway(leeway), decay(decay), duration(duration)
  {
  }

  /**
   * Completes @p damping, whose rates lie between its floor and @p ceiling. Only if @p ends_apart
   * may the last node get a shift of its own.
   */
  void choose(StepDamping &damping, StepShift ceiling, bool ends_apart, double step_size);

private:
  /// The inverse of the time for which an error lasts under this damping.
  double fading(double rate) const;
  double known_shift(double wanted, double offset, std::vector<double> &known) const;

  double leeway, decay, duration;
  std::vector<double> inner_shifts, last_shifts;
};
} // namespace pintoc::internal
