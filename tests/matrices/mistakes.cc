#include <pintoc/control/check_functions.h>
#include <pintoc/control/reduced_functional.h>
#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/base/optional_parts.h>
#include <pintoc/optimization/optimizer.h>

#include <deal.II/lac/vector.h>

#include "support/checks.h"

#include <iostream>

using namespace pintoc;

namespace
{
using Values = dealii::Vector<double>;
using Complex = std::complex<double>;

/// What a quantity of 1 becomes.
struct Units
{
  double mass, time, state;
};
const std::vector<Units> all_units = {{1, 1, 1}, {1e-12, 1e-9, 1e9}, {1e15, 1e7, 1e-12}};

/// A matrix with three constant diagonals, whose first row carries no equation.
struct Stencil
{
  void operator()(const Values &y, Values &result) const
  {
    result[0] = 0;
    for (unsigned int i = 1; i < y.size(); ++i)
      result[i] =
        (lower * y[i - 1] + middle * y[i] + (i + 1 < y.size() ? upper * y[i + 1] : 0.)).real();
  }
  Stencil plus(const Complex factor, const Stencil &other) const
  {
    return {lower + factor * other.lower, middle + factor * other.middle,
            upper + factor * other.upper};
  }
  Stencil transposed() const { return {upper, middle, lower}; }

  void solve(Values &real, Values *imaginary = nullptr) const
  {
    const unsigned int n = real.size();
    std::vector<Complex> ratio(n), x(n + 1);
    for (unsigned int i = 1; i < n; ++i)
    {
      const Complex pivot = middle - lower * ratio[i - 1];
      ratio[i] = upper / pivot;
      x[i] =
        (Complex(real[i], imaginary != nullptr ? (*imaginary)[i] : 0) - lower * x[i - 1]) / pivot;
    }
    for (unsigned int i = n; i-- > 0;)
    {
      real[i] = (x[i] -= ratio[i] * x[i + 1]).real();
      if (imaginary != nullptr)
        (*imaginary)[i] = x[i].imag();
    }
  }

  Complex lower, middle, upper;
};

/// y_t + 3 y_x = y_xx - y^3 with y(0) = 0, as a user would write it.
struct HandWritten
{
  HandWritten(const Units units, const unsigned int n) : units(units), n(n)
  {
    const double h = 1. / n, m = units.mass, k = m / units.time;
    mass = {m * h / 6, m * h * 4 / 6, m * h / 6};
    rate = {k * (1 / h + 1.5), -2 * k / h, k * (1 / h - 1.5)};
    const double cubic = k * h / (units.state * units.state);
    equation.reinit_vector = [n](Values &vector) { vector.reinit(n); };
    equation.apply_mass = mass;
    equation.implicit_is_linear = true;
    equation.implicit_function = function(rate);
    equation.solve_implicit = solver(mass, rate);
    equation.explicit_function = [cubic](const TimePoint &, const Values &y, Values &f)
    {
      for (unsigned int i = 0; i < y.size(); ++i)
        f[i] = i == 0 ? 0 : -cubic * std::pow(y[i], 3);
    };
    equation.direct.solve = direct(mass, rate);
    equation.direct.solve_transposed = direct(mass, rate.transposed());
    Linearization<Values> &derivatives = equation.linearization;
    derivatives.implicit_product = product(rate);
    derivatives.implicit_transposed = product(rate.transposed());
    derivatives.solve = linear_solver(mass, rate);
    derivatives.solve_transposed = linear_solver(mass, rate.transposed());
    derivatives.explicit_product = derivatives.explicit_transposed = slope(3 * cubic);
    reaction_scale = cubic;
  }

  static Equation<Values>::Function function(const Stencil matrix)
  {
    return [matrix](const TimePoint &, const Values &y, Values &f) { matrix(y, f); };
  }
  static Linearization<Values>::Product product(const Stencil matrix)
  {
    return [matrix](const TimePoint &, const Values &, const Values &p, Values &f)
    { matrix(p, f); };
  }
  static Linearization<Values>::Product slope(const double factor)
  {
    return [factor](const TimePoint &, const Values &y, const Values &p, Values &f)
    {
      for (unsigned int i = 0; i < y.size(); ++i)
        f[i] = i == 0 ? 0 : -factor * y[i] * y[i] * p[i];
    };
  }
  static decltype(Equation<Values>::solve_implicit) solver(const Stencil m, const Stencil a)
  {
    return [m, a](const TimePoint &, const double gamma, const Values &rhs, Values &y, double)
    { m.plus(-gamma, a).solve(y = rhs); };
  }
  static Linearization<Values>::Solve linear_solver(const Stencil m, const Stencil a)
  {
    return [m, a](const TimePoint &, const Values &, const double gamma, const Values &rhs,
                  Values &p, double) { m.plus(-gamma, a).solve(p = rhs); };
  }
  static DirectSolves<Values>::Solve direct(const Stencil m, const Stencil a)
  {
    return [m, a](const Complex gamma, Values &real, Values &imaginary, double)
    { m.plus(-gamma, a).solve(real, gamma.imag() != 0 ? &imaginary : nullptr); };
  }

  Units units;
  unsigned int n;
  Stencil mass, rate;
  double reaction_scale;
  Equation<Values> equation;
};

/// Two levels of that equation under control.
struct Posed
{
  explicit Posed(const Units units)
    : fine(units, 32), grid(SpaceTimeCommunicator(MPI_COMM_WORLD), 0, 0.5 * units.time, 8)
  {
    const auto prolongate = [](const Values &coarse, Values &y)
    {
      for (unsigned int i = 1; i < y.size(); ++i)
        y[i] += (coarse[i / 2] + ((i + 1) / 2 < coarse.size() ? coarse[(i + 1) / 2] : 0)) / 2;
    };
    const auto restrict_residual = [](const Values &y, Values &coarse)
    {
      for (unsigned int i = 0; i < coarse.size(); ++i)
        coarse[i] = i == 0 ? 0 : y[2 * i] + (y[2 * i - 1] + y[2 * i + 1]) / 2;
    };
    const auto inject = [](const Values &y, Values &coarse)
    {
      for (unsigned int i = 0; i < coarse.size(); ++i)
        coarse[i] = y[2 * i];
    };
    problem.state.equations = {HandWritten(units, 16).equation, fine.equation};
    problem.state.transfers = {{prolongate, restrict_residual, inject}};
    problem.initial_state.reinit(fine.n);
    for (unsigned int i = 0; i < fine.n; ++i)
      problem.initial_state[i] = units.state * std::sin(M_PI * i / fine.n);
    Tracking<Values> tracking;
    tracking.terminal_weight = units.time;
    problem.objective = tracking_objective(fine.equation, tracking, 1e-2 * units.time * units.time);
  }

  Equation<Values> &equation() { return problem.state.equations.back(); }
  Transfer<Values> &transfer() { return problem.state.transfers[0]; }
  Stencil times(const double factor, const Stencil &matrix) const
  {
    return Stencil{}.plus(factor, matrix);
  }

  HandWritten fine;
  TimeGrid grid;
  ControlProblem<Values> problem;
};

template <typename Function>
Function scaled(const Function &function, const double factor)
{
  return [function, factor](const Values &from, Values &to)
  {
    Values part(to.size());
    function(from, part);
    to.equ(factor, part);
  };
}

using H = HandWritten;
using Slip = std::function<void(Posed &)>;
const Slip wrong_sign = [](Posed &p)
{ p.equation().implicit_function = H::function(p.times(-1, p.fine.rate)); };
const Slip no_mass = [](Posed &p) { p.equation().apply_mass = nullptr; };
const Slip idle_solves = [](Posed &p)
{
  p.equation().solve_implicit = [](const TimePoint &, double, const Values &, Values &, double) {};
  p.equation().direct.solve = [](Complex, Values &, Values &, double) {};
};
const Slip untransposed = [](Posed &p)
{
  Linearization<Values> &derivatives = p.equation().linearization;
  derivatives.implicit_transposed = derivatives.implicit_product;
  derivatives.solve_transposed = derivatives.solve;
  p.equation().direct.solve_transposed = p.equation().direct.solve;
};

const std::vector<std::pair<std::string, Slip>> slips = {
  {"implicit_function has the wrong sign", wrong_sign},
  {"apply_mass is missing", no_mass},
  {"solve_implicit does nothing", idle_solves},
  {"implicit_transposed does not transpose", untransposed},
  {"solve_implicit must solve M y - gamma F(y) = rhs, but its F has the wrong sign", [](Posed &p)
   { p.equation().solve_implicit = H::solver(p.fine.mass, p.times(-1, p.fine.rate)); }},
  {"its F is off by a factor of 2,",
   [](Posed &p) { p.equation().solve_implicit = H::solver(p.fine.mass, p.times(2, p.fine.rate)); }},
  {"lacks the mass matrix",
   [](Posed &p) {
     p.equation().solve_implicit = H::solver({0, 1, 0}, p.fine.rate);
   }},
  {"solve_implicit ignores gamma",
   [](Posed &p)
   {
     p.equation().solve_implicit =
       H::solver(p.fine.mass.plus(-p.grid.step_size(), p.fine.rate), {});
   }},
  {"must be 0 at the entries that",
   [](Posed &p)
   {
     p.equation().apply_mass = [mass = p.fine.mass](const Values &y, Values &f)
     {
       mass(y, f);
       f[0] = mass.upper.real() * y[1];
     };
   }},
  {"apply_mass must overwrite",
   [](Posed &p)
   {
     p.equation().apply_mass = [mass = p.fine.mass](const Values &y, Values &f)
     {
       Values part = f;
       mass(y, part);
       f += part;
     };
   }},
  {"implicit_function is not linear",
   [](Posed &p) { p.equation().implicit_function = p.equation().explicit_function; }},
  {"DirectSolves::solve must solve",
   [](Posed &p) { p.equation().direct.solve = H::direct(p.fine.mass, p.times(-1, p.fine.rate)); }},
  {"conjugate of gamma",
   [](Posed &p)
   {
     p.equation().direct.solve =
       [solve = p.equation().direct.solve](const Complex gamma, Values &a, Values &b, double)
     { solve(std::conj(gamma), a, b, 0); };
   }},
  {"DirectSolves::solve_transposed solves with the matrix itself",
   [](Posed &p) { p.equation().direct.solve_transposed = p.equation().direct.solve; }},
  {"Linearization::solve_transposed solves with the matrix itself", [](Posed &p)
   { p.equation().linearization.solve_transposed = p.equation().linearization.solve; }},
  {"explicit_transposed has the wrong sign", [](Posed &p)
   { p.equation().linearization.explicit_transposed = H::slope(-3 * p.fine.reaction_scale); }},
  {"explicit_product is off by a factor of 0.667", [](Posed &p)
   { p.equation().linearization.explicit_product = H::slope(2 * p.fine.reaction_scale); }},
  {"depends_on_state is false",
   [](Posed &p) { p.equation().linearization.depends_on_state = false; }},
  {"That is on level 0", [](Posed &p) { p.problem.state.equations[0].apply_mass = nullptr; }},
  {"prolongate_and_add must add",
   [](Posed &p) { p.transfer().prolongate_and_add = scaled(p.transfer().prolongate_and_add, 1); }},
  {"restrict_residual must be the transpose",
   [](Posed &p) { p.transfer().restrict_residual = p.transfer().restrict_solution; }},
  {"restrict_solution must undo",
   [](Posed &p) { p.transfer().restrict_solution = p.transfer().restrict_residual; }},
  {"adjoint_action must give",
   [](Posed &p)
   {
     p.problem.control = {p.equation().reinit_vector, H::function(p.fine.mass),
                          H::function(p.times(-1, p.fine.mass)),
                          [](const Values &a, const Values &b) { return a * b; }};
   }},
  {"RunningTerm::derivative",
   [](Posed &p) {
     p.problem.objective.running_cost_derivative = H::function({0, 1, 0});
   }},
  {"TerminalTerm::gradient, which is a primal vector, is off by a factor of 2,", [](Posed &p)
   {
     p.problem.objective.terminal_cost_gradient =
       scaled(p.problem.objective.terminal_cost_gradient, 2);
   }}};

/// What @p work says on std::cerr, and then what it throws.
std::string complaint_of(const std::function<void()> &work)
{
  std::ostringstream said;
  std::streambuf *const console = std::cerr.rdbuf(said.rdbuf());
  try
  {
    work();
  }
  catch (const dealii::ExceptionBase &error)
  {
    said << error.what();
  }
  std::cerr.rdbuf(console);
  std::string message = said.str();
  internal::broadcast(MPI_COMM_WORLD, 0, message);
  return message;
}

std::vector<PfasstSettings> all_integrators(const TimeGrid &grid)
{
  std::vector<PfasstSettings> list;
  for (const Integrator integrator :
       {Integrator::pfasst, Integrator::direct, Integrator::imex_euler, Integrator::ark4})
  {
    PfasstSettings settings;
    settings.integrator = integrator;
    if ((settings.collocates() || grid.communicator().n_time_ranks() == 1) &&
        (internal::has_sundials || integrator != Integrator::ark4))
      list.push_back(settings);
  }
  return list;
}
} // namespace

BOOST_AUTO_TEST_SUITE(mistakes)

BOOST_AUTO_TEST_CASE(each_is_named_on_request_in_any_units)
{
  for (const Units &units : all_units)
  {
    const Posed right(units);
    for (const PfasstSettings &settings : all_integrators(right.grid))
      BOOST_CHECK_NO_THROW(check_functions(right.grid, right.problem, settings));
    for (const auto &[words, slip] : slips)
    {
      Posed posed(units);
      slip(posed);
      BOOST_TEST_CONTEXT("masses of " << units.mass)
      testing::check_refusal<ExcInput>(words, [&] { check_functions(posed.grid, posed.problem); });
    }
  }
}

BOOST_AUTO_TEST_CASE(a_solve_that_only_improves_its_guess_is_no_mistake)
{
  Posed posed(all_units[0]);
  posed.equation().solve_implicit =
    [solve = posed.equation().solve_implicit](const TimePoint &point, const double gamma,
                                              const Values &rhs, Values &y, double)
  {
    Values exact = y;
    solve(point, gamma, rhs, exact, 0);
    y.sadd(0.6, 0.4, exact);
  };
  BOOST_CHECK_NO_THROW(check_functions(posed.grid, posed.problem));
}

BOOST_AUTO_TEST_CASE(neither_fast_growth_nor_a_root_at_zero_is_a_mistake)
{
  Posed posed(all_units[0]);
  Equation<Values> equation;
  equation.reinit_vector = posed.equation().reinit_vector;
  equation.apply_mass = posed.fine.mass;
  const Stencil growth = posed.times(100, posed.fine.mass);
  equation.implicit_function = H::function(growth);
  equation.solve_implicit = H::solver(posed.fine.mass, growth);
  BOOST_CHECK_NO_THROW(check_functions(posed.grid, equation, posed.problem.initial_state));

  equation.apply_mass = nullptr;
  equation.implicit_function = [](const TimePoint &, const Values &y, Values &f)
  {
    for (unsigned int i = 0; i < y.size(); ++i)
      f[i] = y[i] >= 0 ? -std::sqrt(y[i]) : throw std::domain_error("negative");
  };
  equation.solve_implicit =
    [](const TimePoint &, const double gamma, const Values &rhs, Values &y, double)
  {
    for (unsigned int i = 0; i < y.size(); ++i)
      y[i] = std::pow(std::sqrt(gamma * gamma / 4 + rhs[i]) - gamma / 2, 2);
  };
  BOOST_CHECK_NO_THROW(check_functions(posed.grid, equation, Values(posed.fine.n)));
}

BOOST_AUTO_TEST_CASE(no_solve_gets_the_tolerance_zero_at_the_state_zero)
{
  Posed posed(all_units[0]);
  posed.problem.initial_state = 0;
  posed.equation().direct = {};
  posed.equation().solve_implicit =
    [solve = posed.equation().solve_implicit](const TimePoint &point, const double gamma,
                                              const Values &rhs, Values &y, const double tolerance)
  {
    BOOST_TEST(tolerance > 0);
    solve(point, gamma, rhs, y, tolerance);
  };
  check_functions(posed.grid, posed.problem);
}

BOOST_AUTO_TEST_CASE(a_failure_names_its_cause_in_place_of_more_steps)
{
  Posed posed(all_units[1]);
  wrong_sign(posed);
  const auto solve = [&]
  { Pfasst<Values>(posed.grid, posed.equation()).solve(posed.problem.initial_state); };
  // A Debug build has warned in a line of its own.
  const std::string said = complaint_of(solve), message = said.substr(said.rfind('\n') + 1);
  BOOST_TEST(message.find("Equation::implicit_function has the wrong sign") == 0, message);
  BOOST_TEST(message.find("failed in step") != std::string::npos);
  BOOST_TEST(message.find("n_steps") == std::string::npos);
  posed.equation().is_checked = false;
  BOOST_TEST(complaint_of(solve).find("The evolution equation failed") == 0);
}

BOOST_AUTO_TEST_CASE(an_optimizer_that_does_not_converge_warns_of_the_cause)
{
  Posed posed(all_units[0]);
  Objective<Values> &objective = posed.problem.objective;
  objective.terminal_cost_gradient = scaled(objective.terminal_cost_gradient, -1e3);
  ReducedFunctional<Values> functional(posed.grid, posed.problem);
  Trajectory<Values> control = functional.zero_control();
  OptimizerSettings settings;
  settings.max_iterations = 30;
  const std::string message =
    complaint_of([&] { Optimizer<Trajectory<Values>>(settings).minimize(functional, control); });
  BOOST_TEST(message.find("warning: TerminalTerm::gradient") != std::string::npos, message);
}

#ifdef DEBUG
BOOST_AUTO_TEST_CASE(a_debug_build_names_them_under_every_integrator)
{
  // After the warning, a wrong sign trips an assertion within ARKODE.
  dealii::deal_II_exceptions::disable_abort_on_exception();
  for (const PfasstSettings &settings : all_integrators(Posed(all_units[0]).grid))
    for (std::size_t k = 0; k <= 4; ++k)
    {
      Posed posed(all_units[2]);
      if (k < 4)
        slips[k].second(posed);
      const std::string message = complaint_of(
        [&]
        {
          ReducedFunctional<Values> functional(posed.grid, posed.problem, {settings});
          functional.value(functional.zero_control());
        });
      const std::string words = k == 2 ? "does nothing" : slips[k].first;
      BOOST_TEST((k < 4 ? message.find(words) != std::string::npos : message.empty()),
                 "integrator " << static_cast<int>(settings.integrator) << ", case " << k << ": "
                               << message);
    }
}
#endif

BOOST_AUTO_TEST_SUITE_END()
