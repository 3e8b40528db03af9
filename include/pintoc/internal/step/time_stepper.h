#pragma once

#include <pintoc/internal/equation/checks.h>
#include <pintoc/internal/equation/dual_norm.h>
#include <pintoc/internal/step/implicit_solves.h>
#include <pintoc/internal/step/step_solver.h>

#include <limits>

namespace pintoc::internal
{
/// What a TimeStepper takes besides its equation.
struct StepperSettings
{
  Tableau tableau;
  /// The index of the finest level, for the TimePoints.
  unsigned int level;
  unsigned int substeps;
  /// For the implicit solves.
  double tolerance;
};

/**
 * A classical method that crosses a step from node to node, as a sequential reference. In between
 * the nodes, the source is their polynomial.
 */
template <typename VectorType>
class TimeStepper : public StepSolver<VectorType>
{
public:
  TimeStepper(const TimeGrid &grid, const Equation<VectorType> &given,
              const StepperSettings &settings)
    : equation(without_diagonal(given)),
      step(grid, equation.reinit_vector, settings.tableau, settings.level, true),
      norm(equation, grid.communicator().space()), tolerance(settings.tolerance), y(step.start),
      term(y), rhs(y), sources(equation.source ? step.n_nodes() : 0, y), substeps(settings.substeps)
  {
    check_implicit_part(given, y);
  }

  StepValues<VectorType> &nodes() override { return step; }

  void begin_step(const unsigned int index) override
  {
    step.move_to(index);
    for (unsigned int m = 0; m < sources.size(); ++m)
      equation.source(step.point(m), sources[m]);
  }

  bool solve(const StepStorage<VectorType> * /*guess*/) override
  {
    cause = failure_of([&] { cross_step(); });
    if (cause.empty() && !std::isfinite(sum_over(norm.space, local_dot(y, y))))
      cause = "its values are not finite";
    return cause.empty();
  }

  std::string failure() const override { return cause + ". Try more TimeGrid::n_steps."; }
  const VectorType &end_value() override { return y; }

protected:
  /// Called once `y` holds the step's initial value.
  virtual void restart() {}
  /// In @p n equal parts. Places count from 0 to 1, in the direction of the solve.
  virtual void advance(double from, double to, unsigned int n) = 0;

  TimePoint point_at(const double place) const
  {
    TimePoint point = step.point(0);
    point.time += (step.tableau.progress(place) - step.tableau.fraction(0)) * step.step_size;
    point.node = TimePoint::between_nodes;
    return point;
  }

  /// result = F_E(value) at one place, plus the source at another.
  void explicit_terms(const double place, const VectorType &value, const double source_place,
                      VectorType &result) const
  {
    if (equation.explicit_function)
      equation.explicit_function(point_at(place), value, result);
    else
      fill(result, 0);
    if (!equation.source)
      return;
    const std::vector<double> weights =
      step.tableau.interpolation_weights(step.tableau.progress(source_place));
    for (unsigned int m = 0; m < weights.size(); ++m)
      assign(result, 1, result, weights[m], sources[m]);
  }

  /// Solves for `y` with `rhs`, to a relative @p accuracy.
  void solve_stage(const TimePoint &point, const double gamma, const double accuracy)
  {
    double scale = norm(rhs);
    // Only Dirichlet values can then give the scale, and any solve imposes them.
    if (scale == 0)
    {
      equation.solve_implicit(point, gamma, rhs, y, std::sqrt(std::numeric_limits<double>::max()));
      times_mass(equation.apply_mass, y, term);
      scale = norm(term);
    }
    equation.solve_implicit(point, gamma, rhs, y, accuracy * scale);
  }

  const Equation<VectorType> equation;
  StepValues<VectorType> step;
  const DualNorm<VectorType> norm;
  const double tolerance;
  VectorType y, term, rhs;

private:
  void cross_step()
  {
    assign(y, step.start);
    restart();
    double now = 0;
    for (unsigned int m = 0; m <= step.n_nodes(); ++m)
    {
      const double next = m == step.n_nodes() ? 1 : step.tableau.progress(step.tableau.fraction(m));
      if (next > now)
        advance(now, next,
                static_cast<unsigned int>(std::ceil((next - now) * substeps * (1 - 1e-12))));
      now = next;
      if (m < step.n_nodes())
        assign(step.values[m], y);
    }
  }

  std::vector<VectorType> sources;
  unsigned int substeps;
  std::string cause;
};
} // namespace pintoc::internal
