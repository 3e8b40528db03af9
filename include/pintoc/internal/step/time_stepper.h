#pragma once

#include <pintoc/internal/equation/mass.h>
#include <pintoc/internal/step/level.h>

#include <deal.II/sundials/arkode.h>

#include <arkode/arkode_arkstep.h>

namespace pintoc::internal
{
/**
 * A classical method that crosses a step from node to node, as a sequential reference. In between
 * the nodes, the source is their polynomial.
 */
template <typename VectorType>
class TimeStepper
{
public:
  TimeStepper(Level<VectorType> &level, const unsigned int substeps, const double tolerance)
    : level(level), equation(level.equation), tolerance(tolerance), y(level.start), term(y), rhs(y),
      substeps(substeps)
  {
  }
  virtual ~TimeStepper() = default;
  TimeStepper(const TimeStepper &) = delete;
  TimeStepper &operator=(const TimeStepper &) = delete;

  /// Fills the level's values from its start, with the source in `work`. Returns the end value.
  const VectorType &cross_step()
  {
    assign(y, level.start);
    begin_step();
    double now = 0;
    for (unsigned int m = 0; m <= level.n_nodes(); ++m)
    {
      const double next =
        m == level.n_nodes() ? 1 : level.tableau.progress(level.tableau.fraction(m));
      if (next > now)
        advance(now, next,
                static_cast<unsigned int>(std::ceil((next - now) * substeps * (1 - 1e-12))));
      now = next;
      if (m < level.n_nodes())
        assign(level.values[m], y);
    }
    return y;
  }

protected:
  virtual void begin_step() {}
  /// In @p n equal parts. Places count from 0 to 1, in the direction of the solve.
  virtual void advance(double from, double to, unsigned int n) = 0;

  TimePoint point_at(const double place) const
  {
    TimePoint point = level.point(0);
    point.time += (level.tableau.progress(place) - level.tableau.fraction(0)) * level.step_size;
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
      level.tableau.interpolation_weights(level.tableau.progress(source_place));
    for (unsigned int m = 0; m < weights.size(); ++m)
      assign(result, 1, result, weights[m], level.work[m]);
  }

  /// Solves for `y` with `rhs`, to a relative @p accuracy.
  void solve(const TimePoint &point, const double gamma, const double accuracy)
  {
    double scale = level.norm(rhs);
    // Only Dirichlet values can then give the scale, and any solve imposes them.
    if (scale == 0)
    {
      equation.solve_implicit(point, gamma, rhs, y, std::sqrt(std::numeric_limits<double>::max()));
      times_mass(equation.apply_mass, y, term);
      scale = level.norm(term);
    }
    equation.solve_implicit(point, gamma, rhs, y, accuracy * scale);
  }

  Level<VectorType> &level;
  const Equation<VectorType> &equation;
  const double tolerance;
  VectorType y, term, rhs;

private:
  unsigned int substeps;
};

/// F_I and the source by backward Euler, F_E by forward Euler.
template <typename VectorType>
class ImexEuler : public TimeStepper<VectorType>
{
public:
  using TimeStepper<VectorType>::TimeStepper;

private:
  void advance(const double from, const double to, const unsigned int n) override
  {
    const double width = (to - from) / n, h = width * this->level.step_size;
    for (unsigned int k = 0; k < n; ++k)
    {
      const double place = from + k * width;
      this->explicit_terms(place, this->y, place + width, this->term);
      times_mass(this->equation.apply_mass, this->y, this->rhs);
      assign(this->rhs, 1, this->rhs, h, this->term);
      this->solve(this->point_at(place + width), h, width * this->tolerance);
    }
  }
};

/// Kennedy and Carpenter's ARK4(3)6L[2]SA from ARKODE, with fixed steps, on y' = M^-1 F.
template <typename VectorType>
class Ark4 : public TimeStepper<VectorType>
{
  using Arkode = dealii::SUNDIALS::ARKode<VectorType>;

public:
  Ark4(Level<VectorType> &level, const unsigned int substeps, const double tolerance)
    : TimeStepper<VectorType>(level, substeps, tolerance), arkode(arkode_data(), level.space())
  {
    AssertThrow(
      level.equation.implicit_is_linear,
      ExcInput("PfasstSettings::integrator: ark4 needs an equation with implicit_is_linear."));
    arkode.explicit_function = [this](const double place, const VectorType &value, VectorType &rate)
    {
      this->explicit_terms(place, value, place, this->term);
      return as_rate(this->term, rate);
    };
    arkode.implicit_function = [this](const double place, const VectorType &value, VectorType &rate)
    {
      this->equation.implicit_function(this->point_at(place), value, this->term);
      return as_rate(this->term, rate);
    };
    arkode.jacobian_times_vector =
      [this](const VectorType &v, VectorType &product, const double place, const VectorType &,
             const VectorType &) { return arkode.implicit_function(place, v, product); };
    arkode.solve_linearized_system =
      [this](auto &, auto &, VectorType &x, const VectorType &b, double)
    {
      double gamma = 0;
      ARKStepGetCurrentGamma(arkode.get_arkode_memory(), &gamma);
      times_mass(this->equation.apply_mass, b, this->rhs);
      solve_homogeneous(gamma * this->level.step_size, this->rhs, x);
      return 0;
    };
    arkode.custom_setup = [](void *memory)
    {
      ARKStepSetTableNum(memory, ARKODE_ARK436L2SA_DIRK_6_3_4, ARKODE_ARK436L2SA_ERK_6_3_4);
      ARKStepSetMaxNumSteps(memory, -1);
      ARKStepSetInterpolantType(memory, ARK_INTERP_LAGRANGE);
    };
  }

private:
  /// ARKODE's time is the place in the step. Its tolerances only must not cut any solve short.
  static typename Arkode::AdditionalData arkode_data()
  {
    typename Arkode::AdditionalData data;
    data.final_time = data.output_period = data.initial_step_size = 1;
    data.minimum_step_size = 0;
    data.maximum_order = 4;
    data.implicit_function_is_linear = data.implicit_function_is_time_independent = true;
    data.relative_tolerance = 1e-15;
    data.absolute_tolerance = 1e-100;
    return data;
  }

  void solve_homogeneous(const double gamma, const VectorType &dual, VectorType &result) const
  {
    TimePoint point = this->level.point(0);
    point.on_finest_level = false;
    fill(result, 0);
    this->equation.solve_implicit(point, gamma, dual, result,
                                  1e-2 * this->tolerance * this->level.norm(dual));
  }

  int as_rate(const VectorType &dual, VectorType &rate) const
  {
    if (this->equation.apply_mass)
      solve_homogeneous(0, dual, rate);
    assign(rate, this->level.step_size, this->equation.apply_mass ? rate : dual, 0, dual);
    return 0;
  }

  void begin_step() override
  {
    // The rates leave Dirichlet values alone, so the start must have the right ones.
    if (this->equation.apply_mass)
    {
      this->equation.apply_mass(this->y, this->rhs);
      this->solve(this->point_at(0), 0, 1e-2 * this->tolerance);
    }
    arkode.reset(0, 1, this->y);
  }

  void advance(const double from, const double to, const unsigned int n) override
  {
    ARKStepSetFixedStep(arkode.get_arkode_memory(), (to - from) / n);
    ARKStepSetStopTime(arkode.get_arkode_memory(), to);
    arkode.solve_ode_incrementally(this->y, to);
  }

  Arkode arkode;
};
} // namespace pintoc::internal
