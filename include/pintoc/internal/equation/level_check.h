#pragma once

#include <pintoc/internal/equation/solve_check.h>

#include <array>

namespace pintoc::internal
{
/// Where the functions of one level are checked, and which of them.
struct CheckPlan
{
  TimePoint point;
  double step_size, duration;
  bool solve_implicit, direct_solves, linearization;

  /// Whether the integrator takes F_I for a matrix, and whether it solves with gamma = 0.
  bool needs_matrix, inverts_mass;
};

/// Checks the functions of one Equation against each other, and throws the first Mistake.
template <typename VectorType>
class LevelCheck
{
  using P = Probe<VectorType>;
  using Map = typename P::Map;

public:
  /// The equation has functions in place of a diagonal.
  LevelCheck(const Equation<VectorType> &equation, MPI_Comm space, const CheckPlan &plan,
             const VectorType &state)
    : probe(equation, space, state), equation(equation), plan(plan),
      implicit_part(at_point(equation.implicit_function)),
      has_direct(plan.direct_solves && equation.direct.solve)
  {
  }

  void run()
  {
    if (equation.apply_mass)
      probe.check_overwrites("Equation::apply_mass", equation.apply_mass, probe.noise());
    probe.check_overwrites("Equation::implicit_function", implicit_part, probe.state);
    if (equation.explicit_function)
      probe.check_overwrites("Equation::explicit_function", at_point(equation.explicit_function),
                             probe.state);
    if (equation.source)
      probe.check_overwrites(
        "Equation::source",
        [&](const VectorType &, VectorType &f) { equation.source(plan.point, f); }, probe.state);
    if (!measure_rates())
      return;
    if (equation.implicit_is_linear)
      check_linearity();
    check_solves();
    if (plan.linearization)
      check_linearization();
  }

  /// A change of the state that meets its constraints, since it comes out of a solve.
  VectorType admissible(const double lowest = -1)
  {
    const VectorType noise = probe.noise(lowest);
    VectorType result = probe.mass(noise);
    if (has_direct && !equation.direct.are_approximate)
      direct_solve(equation.direct.solve, gamma, result);
    else if (equation.solve_implicit)
    {
      const VectorType rhs = probe.mass(probe.state);
      VectorType plain = probe.state, moved = probe.state;
      const double tolerance = tolerance_for(rhs) + tolerance_for(result);
      equation.solve_implicit(plan.point, gamma, rhs, plain, tolerance);
      equation.solve_implicit(plan.point, gamma, P::sum(1, rhs, 1, result), moved, tolerance);
      assign(result, 1, moved, -1, plain);
    }
    else
      result = noise;
    const double square = probe.dot(result, result);
    return P::sum(square > 0 ? std::sqrt(probe.dot(noise, noise) / square) : 0, result, 0, result);
  }

  /**
   * The derivative of @p value along a change of about a tenth of the state, and how far it can be
   * trusted. A kink, a large curvature and rounding all show in the second difference.
   */
  template <typename Value>
  static std::pair<double, double> slope(const Value &value)
  {
    constexpr double step = 1e-4;
    const double before = value(-step), here = value(0), after = value(step);
    return {(after - before) / (2 * step),
            (std::abs(after - 2 * here + before) + 1e-13 * std::abs(here)) / step};
  }

  P probe;

private:
  using Product = typename Linearization<VectorType>::Product;

  Map at_point(const typename Equation<VectorType>::Function &function) const
  {
    return [function, point = plan.point](const VectorType &y, VectorType &result)
    { function(point, y, result); };
  }

  Map at_state(const Product &product) const
  {
    return [this, product](const VectorType &p, VectorType &result)
    { product(plan.point, probe.state, p, result); };
  }

  /// F(state + step v) - F(state)
  VectorType difference(const Map &function, const VectorType &v, const double step = 1) const
  {
    return P::sum(1, probe.apply(function, P::sum(1, probe.state, step, v)), -1,
                  probe.apply(function, probe.state));
  }

  double tolerance_for(const VectorType &rhs) const { return 1e-9 * probe.norm(rhs); }

  void solve_implicit(const double shift, const VectorType &rhs, VectorType &y) const
  {
    equation.solve_implicit(plan.point, shift, rhs, y, tolerance_for(rhs));
  }

  void direct_solve(const typename DirectSolves<VectorType>::Solve &solve, const double shift,
                    VectorType &vector) const
  {
    VectorType unused = probe.zero();
    solve(shift, vector, unused, 1e-10);
  }

  /// Looks at a rough change of the state. False if the equation is not defined there.
  bool measure_rates()
  {
    const VectorType v = probe.noise(), dual = probe.mass(v);
    if (!(probe.dot(v, dual) > 0))
      throw Mistake("Equation::apply_mass must be positive definite, but has v . M v <= 0.");
    constexpr double step = 1e-3;
    const VectorType response = difference(implicit_part, v, step);
    const double growth = probe.dot(v, response) / (step * probe.dot(v, dual));
    const double stiffness = probe.norm(response) / (step * probe.norm(dual));

    // F_I must weigh enough beside M to show in the residual.
    gamma = std::max(0.37 * plan.step_size, std::min(plan.duration, 0.1 / stiffness));
    rounding = 1e3 * std::numeric_limits<double>::epsilon() * (1 + gamma * stiffness);
    rounding_of_rates = rounding / gamma * (probe.norm(probe.mass(probe.state)) + probe.norm(dual));
    amplifies = growth > 0;

    // Diffusion that runs backward acts on rough changes alone, unlike a reaction, and lets them
    // grow, unlike a wave.
    const VectorType smooth = probe.noise(1);
    const double smooth_growth = probe.dot(smooth, difference(implicit_part, smooth, step)) /
                                 (step * probe.dot(smooth, probe.mass(smooth)));
    if (growth * plan.duration > 40 && growth > 0.2 * stiffness && smooth_growth < 0.5 * growth)
      throw Mistake(wrong_sign);
    return std::isfinite(stiffness);
  }

  void check_linearity()
  {
    const VectorType v = probe.noise(), once = difference(implicit_part, v);
    const double allowed = 1e-6 * probe.norm(once) + rounding_of_rates;
    const auto refuse_if = [&](const VectorType &error, const std::string &cause)
    {
      if (probe.norm(error) > allowed)
        throw Mistake("Equation::implicit_is_linear is set, but implicit_function " + cause);
    };
    refuse_if(P::sum(1, difference(implicit_part, v, 2), -2, once), "is not linear.");
    if (!plan.needs_matrix)
      return;
    refuse_if(probe.apply(implicit_part, probe.zero()),
              "is not 0 at y = 0. That part is a source.");
    TimePoint earlier = plan.point;
    earlier.time -= 0.1 * plan.step_size;
    const Map before = [&](const VectorType &y, VectorType &f)
    { equation.implicit_function(earlier, y, f); };
    refuse_if(P::sum(1, difference(before, v), -1, once), "depends on the time.");
  }

  SolveCheck<VectorType> check_of(const std::string &name, const std::string &function_name,
                                  const Map &function, const Map &untransposed = nullptr)
  {
    return {probe,       name, function_name, function, gamma, rounding, bool(equation.apply_mass),
            untransposed};
  }

  void check_direct(const SolveCheck<VectorType> &check,
                    const typename DirectSolves<VectorType>::Solve &solve)
  {
    const bool are_exact = equation.direct.are_exact;
    check.run(
      [&](const double shift, const VectorType &rhs, VectorType &y)
      {
        // Solves that iterate are repeated on their residual.
        VectorType step = are_exact ? rhs
                                    : P::sum(1, P::sum(1, rhs, -1, probe.mass(y)), shift,
                                             probe.apply(check.function, y));
        direct_solve(solve, shift, step);
        assign(y, are_exact ? 0 : 1, y, 1, step);
      },
      probe.zero());
    if (are_exact)
      check.run_complex(solve);
  }

  void check_solves()
  {
    const std::string function = "Equation::implicit_function";
    try
    {
      if (equation.solve_implicit && (plan.solve_implicit || !has_direct))
      {
        SolveCheck<VectorType> check =
          check_of("Equation::solve_implicit", function, implicit_part);
        const auto solve = [&](const double shift, const VectorType &rhs, VectorType &y)
        { solve_implicit(shift, rhs, y); };
        check.run(solve, probe.state);
        check.gamma = 0;
        if (plan.inverts_mass && equation.apply_mass)
          check.run(solve, probe.state);
      }
      if (has_direct && !equation.direct.are_approximate && equation.implicit_is_linear)
        check_direct(check_of("DirectSolves::solve", function, implicit_part),
                     equation.direct.solve);
    }
    catch (const Mistake &mistake)
    {
      // Of two functions with opposite signs, the one that damps is the right one.
      if (amplifies &&
          std::string(mistake.what()).find("F has the wrong sign") != std::string::npos)
        throw Mistake(wrong_sign);
      throw;
    }
  }

  /// Compares w . J v from differences of @p function with v . J^T w, and with w . J v.
  void check_products(const std::string &part, const Map &function, const Product &transposed,
                      const Product &product)
  {
    const std::array<std::string, 2> names = {"Linearization::" + part + "_transposed",
                                              "Linearization::" + part + "_product"};
    const std::array<const Product *, 2> given = {&transposed, &product};
    for (const std::size_t k : {0, 1})
    {
      if (!*given[k])
        continue;
      const Map map = at_state(*given[k]);
      probe.check_overwrites(names[k], map, probe.noise());
      std::array<double, 2> ratios{};
      bool agrees = true, is_reversed = true;
      for (double &ratio : ratios)
      {
        const VectorType v = admissible(), w = admissible();
        const auto [expected, doubt] =
          slope([&](const double step) { return probe.dot(w, difference(function, v, step)); });
        const VectorType &in = k == 0 ? w : v, &out = k == 0 ? v : w, result = probe.apply(map, in);
        const double found = probe.dot(out, result);
        const double allowed =
          1e-4 * (probe.size_of_terms(out, result) + std::abs(expected)) + doubt +
          1e-11 * probe.size_of_terms(w, probe.apply(function, probe.state)) +
          rounding_of_rates * std::abs(probe.dot(w, probe.mass(w))) / probe.norm(probe.mass(w));
        agrees = agrees && !(std::abs(found - expected) > allowed);
        is_reversed =
          is_reversed && std::abs(probe.dot(in, probe.apply(map, out)) - expected) <= allowed;
        ratio = found / expected;
      }
      const std::string origin = "the Jacobian of Equation::" + part + "_function.";
      if (agrees)
        continue;
      if (is_reversed)
        throw Mistake(names[k] + (k == 0 ? " does not transpose " : " transposes ") + origin);
      if (ratios[0] != 0 && std::abs(ratios[0] / ratios[1] - 1) < 1e-2)
        throw Mistake(names[k] + " " + wrong_by(ratios[0]) + ", beside " + origin);
      throw Mistake(names[k] + " does not agree with " + origin);
    }
  }

  void check_linearization()
  {
    // Many mistakes vanish at a state that is 0 or constant.
    assign(probe.state, 1, probe.state, 1, admissible(0));
    const Linearization<VectorType> &given = equation.linearization;
    if (given.prepare)
      given.prepare(plan.point, probe.state);
    check_products("implicit", implicit_part, given.implicit_transposed, given.implicit_product);
    if (equation.explicit_function)
    {
      const Map reaction = at_point(equation.explicit_function);
      if (!given.depends_on_state && is_curved(reaction))
        throw Mistake("Linearization::depends_on_state is false, but Equation::explicit_function "
                      "is not linear.");
      check_products("explicit", reaction, given.explicit_transposed, given.explicit_product);
    }

    const auto check = [&](const SolveCheck<VectorType> &solve_check, const auto &solve)
    {
      if (solve && (plan.solve_implicit || !has_direct))
        solve_check.run([&](const double shift, const VectorType &rhs, VectorType &p)
                        { solve(plan.point, probe.state, shift, rhs, p, tolerance_for(rhs)); },
                        probe.zero());
    };
    if (given.implicit_product)
      check(check_of("Linearization::solve", "Linearization::implicit_product",
                     at_state(given.implicit_product)),
            given.solve);
    if (!given.implicit_transposed)
      return;
    SolveCheck<VectorType> transposed = check_of(
      "Linearization::solve_transposed", "Linearization::implicit_transposed",
      at_state(given.implicit_transposed), equation.implicit_is_linear ? implicit_part : nullptr);
    check(transposed, given.solve_transposed);
    transposed.name = "DirectSolves::solve_transposed";
    if (has_direct && equation.direct.solve_transposed && !equation.direct.are_approximate)
      check_direct(transposed, equation.direct.solve_transposed);
  }

  bool is_curved(const Map &function)
  {
    const VectorType v = probe.noise(), once = difference(function, v);
    return probe.norm(P::sum(1, difference(function, v, 2), -2, once)) >
           1e-6 * probe.norm(once) + 1e-12 * probe.norm(probe.apply(function, probe.state));
  }

  static constexpr const char *wrong_sign = "Equation::implicit_function has the wrong sign: it "
                                            "lets rough changes grow. For M y' + K y = s "
                                            "it must return -K y.";

  const Equation<VectorType> equation;
  const CheckPlan plan;
  const Map implicit_part;
  const bool has_direct;
  double gamma = 0;

  /// What rounding may leave in a residual, relative to M y, and in a difference of F_I.
  double rounding = 0, rounding_of_rates = 0;
  bool amplifies = false;
};
} // namespace pintoc::internal
