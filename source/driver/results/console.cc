#include "driver/results/console.h"

#include <boost/format.hpp>

#include "driver/results/result_files.h"
#include "driver/settings/parameter_names.h"

namespace pintoc::internal
{
namespace
{
template <typename List, typename Item>
std::string by_level(const List &list, const Item &item)
{
  std::vector<std::string> words;
  words.reserve(list.size());
  for (const auto &entry : list)
    words.push_back(std::to_string(item(entry)));
  return joined(words, "/");
}

/// The order of the state at the ends of the steps, and why it is not that of the nodes.
std::string order_in_time(const CaseSettings &settings, const Collocation &rule)
{
  const Integrator integrator = settings.functional.solver.integrator;
  if (!settings.functional.solver.collocates())
  {
    const unsigned int order = integrator == Integrator::imex_euler ? 1 : 4;
    return text("order ", std::min(order, rule.order()));
  }

  // Near a boundary whose values change, only the order within a step is left, and one more.
  const unsigned int order = rule.order(), reduced = rule.size() + 1;
  return reduced < order && settings.traits.dirichlet_values_change
           ? text("order ", reduced, ", since Dirichlet values change in time")
           : text("order ", order);
}

/// How the time ranks share the work of the direct integrator.
std::string use_of_time_ranks(const CaseSettings &settings, const Collocation &rule,
                              const Coarsening *coarse)
{
  if (settings.method.predicts_blocks && coarse != nullptr)
    return text("blocks of steps side by side, with starts predicted on ",
                coarse->space->level_sizes().back(), " unknowns");
  if (settings.rules().size() > 1)
    return "blocks of steps side by side, with starts predicted on the coarsest level";
  return text("blocks of steps in turn, which gains no time, since ",
              rule.family() == NodeFamily::lobatto ? "predictions need Radau nodes"
              : settings.method.predicts_blocks
                ? "the mesh cannot be coarsened; try Parallel/Space ranks"
                : "the problem is too small");
}
} // namespace

void Console::describe_grid(const CaseSettings &settings, const SpaceTimeGrid &grid,
                            const double expected_bytes)
{
  const SpaceTimeCommunicator &ranks = grid.time.communicator();
  out << "pintoc " << PINTOC_VERSION << ": " << ranks.n_time_ranks() << " time x "
      << ranks.n_space_ranks() << " space ranks, "
      << boost::format("about %.0f MB of data on each\n") % std::ceil(expected_bytes / 1e6) << "  "
      << by_level(grid.space.level_sizes(), [](const std::uint64_t n) { return n; })
      << " unknowns in space (" << grid.space.description() << ")\n  " << grid.time.n_steps()
      << " steps of "
      << by_level(settings.rules(), [](const Collocation &rule) { return rule.size(); })
      << (grid.rule.family() == NodeFamily::radau ? " Radau" : " Lobatto") << " nodes ("
      << order_in_time(settings, grid.rule) << ")" << std::endl;
  if (const auto &data = settings.objective.sensors.data)
    line(text("  ", data->readings.size(), " readings of ", data->sites.size(), " sensor(s)",
              data->n_gaps > 0 ? text(", and ", data->n_gaps, " gap(s)") : ""));
  if (ranks.n_time_ranks() > grid.time.n_steps())
    line(text("  ", ranks.n_time_ranks() - grid.time.n_steps(),
              " time rank(s) have no step and idle"));
}

void Console::describe_integrator(const CaseSettings &settings, const SpaceTimeGrid &grid,
                                  const Coarsening *coarse)
{
  const Method &method = settings.method;
  const bool is_direct = settings.functional.solver.integrator == Integrator::direct;
  if (!method.reason.empty())
    line(text("  integrator: ", is_direct ? "direct" : "pfasst", ", since ", method.reason));
  if (is_direct && grid.time.communicator().n_time_ranks() > 1)
    line("  time ranks: " + use_of_time_ranks(settings, grid.rule, coarse));
  if (method.lacks_memory_to_factor)
    line("  linear solver: multigrid, since a factorization would not fit into memory");
}

void Console::describe_method(const Case &problem)
{
  const CaseSettings &settings = problem.settings;
  describe_integrator(settings, problem.grid, problem.coarse.get());
  if (problem.penalty)
    line("  bounds on the state: by an augmented Lagrangian, whose term is a part of J below");
  if (settings.automatic_inexact_solves && settings.optimizer.inexact_solves)
    line("  accuracy: it follows the gradient, since the solves iterate");
  if (problem.coarse_model)
    line(text("  optimizer: steps from the same problem on ",
              problem.coarse->space->level_sizes().back(),
              " unknowns, since the control is cheap beside a solve"));
  if (settings.control.is_absent())
    return line("  a plain simulation");
  if (settings.optimizer.method == DescentMethod::low_rank)
    line("  optimizer: the low-rank method");
  else if (settings.preconditions_by_smoothness())
    line("  preconditioner: the Hessian of the smoothness cost");
  else if (problem.functional->has_preconditioner())
    line("  preconditioner: shifted");
  else if (settings.functional.preconditioner == Preconditioner::automatic)
    line("  preconditioner: none, since shifted " +
         with_parameter_names(problem.functional->preconditioner_obstacle()));
}

void Console::begin_table(const CaseSettings &settings, const bool is_all_at_once)
{
  const bool is_direct = settings.functional.solver.integrator == Integrator::direct;
  iteration_name = is_all_at_once ? "damped" : is_direct ? "direct" : "PFASST";
  has_heading = false;
}

void Console::describe(const Case &problem, const FormulationChoice &choice,
                       const double expected_bytes)
{
  describe_grid(problem.settings, problem.grid, expected_bytes);
  if (choice.is_all_at_once)
    line("  formulation: all at once" + (choice.reason.empty() ? "" : ", since " + choice.reason));
  else
    describe_method(problem);
  begin_table(problem.settings, choice.is_all_at_once);
}

void Console::describe(const Fit &fit, const double expected_bytes)
{
  const FitProblem &problem = fit.problem;
  describe_grid(problem.settings, problem.grid, expected_bytes);
  describe_integrator(problem.settings, problem.grid, problem.coarse.get());
  line("  unknown: " + fit.description());
  if (problem.n_segments > 1)
    line(text("  memory: at most ", problem.max_stored_states,
              " stored states on each rank, so the interval is solved in ", problem.n_segments,
              " segments"));
  begin_table(problem.settings, false);
}

void Console::resume(const RunSummary &summary)
{
  line(summary.optimizer ? text("  resuming after iteration ", summary.optimizer->iteration)
                         : "  resuming at the start of a minimization");
  state_iterations = summary.state.iterations;
  adjoint_iterations = summary.adjoint.iterations;
}

void Console::progress(const RunSummary &summary)
{
  const OptimizerState &now = *summary.optimizer;
  if (!std::exchange(has_heading, true))
    out << boost::format("\n%9s %18s %13s %10s %7s %17s %9s\n") % "iteration" % "J" %
             "gradient norm" % "step" % "trials" % (iteration_name + " state/adj.") % "time [s]";
  out << boost::format("%9d %18.11e %13.6e %10.3e %7d %17s %9.2f") % now.iteration % now.value %
           now.gradient_norm % now.step % now.trials %
           text(summary.state.iterations - state_iterations, "/",
                summary.adjoint.iterations - adjoint_iterations) %
           summary.wall_seconds
      << std::endl;
  state_iterations = summary.state.iterations;
  adjoint_iterations = summary.adjoint.iterations;
}

void Console::taylor_table(const std::vector<TaylorRow> &rows, const unsigned int order)
{
  out << "\nTaylor test: |J(u + h d) - J(u) - h (g, d)" << (order == 3 ? " - h^2 (H d, d) / 2" : "")
      << "| must fall with order " << order << '\n'
      << boost::format("%12s %14s %7s\n") % "h" % "remainder" % "order";
  for (const TaylorRow &row : rows)
    out << boost::format("%12.4e %14.6e %7s\n") % row.step % row.remainder %
             (std::isnan(row.order) ? "-" : str(boost::format("%.3f") % row.order));
  out.flush();
}

void Console::warn(const std::vector<std::string> &warnings)
{
  for (const std::string &warning : warnings)
    line("Warning: " + warning);
}

void Console::appraise(const RunSummary &summary)
{
  if (!summary.objective_parts)
    return;
  const ObjectiveParts &parts = *summary.objective_parts;
  out << boost::format("  J = %.6g tracking + %.6g terminal + %.6g control") % parts.tracking %
           parts.terminal % parts.control
      << (parts.sparsity > 0 ? text(" + ", parts.sparsity, " sparsity") : "");
  for (const auto &[name, value] : parts.further)
    out << " + " << value << ' ' << name;
  out << '\n';
  const auto estimate = [&](const std::string &cause, const std::optional<double> error)
  {
    if (!error)
      return;
    out << boost::format("  estimated error from %-15s %+.1e") % cause % *error;
    if (const double value = summary.optimizer->value; value > 0)
      out << boost::format(" (%.2g%% of J)") % (100 * std::abs(*error) / value);
    out << '\n';
  };
  estimate("the time steps:", summary.time_error);
  estimate("the mesh:", summary.space_error);
}

void Console::list_parameters(const std::vector<FittedParameter> &parameters)
{
  constexpr std::size_t most_correlations_shown = 8;
  const bool shows_correlations =
    parameters.size() > 1 && parameters.size() <= most_correlations_shown;
  out << boost::format("\n%-16s %16s %19s%s\n") % "parameter" % "value" % "standard deviation" %
           (shows_correlations ? "  correlations" : "");
  for (const FittedParameter &parameter : parameters)
  {
    out << boost::format("%-16s %16.9g %19s") % parameter.name % parameter.value %
             (parameter.deviation ? str(boost::format("%.3g") % *parameter.deviation) : "-");
    for (const double correlation :
         shows_correlations ? parameter.correlations : std::vector<double>())
      out << (std::isnan(correlation) ? "       -" : str(boost::format(" %7.3f") % correlation));
    out << '\n';
  }
}

void Console::conclude(const RunSummary &summary)
{
  out << "\nStatus: " << status_name(summary);
  if (summary.optimizer && !summary.is_simulation)
    out << " after " << summary.optimizer->iteration << " iterations";
  if (summary.optimizer && summary.has_objective)
    out << boost::format(", J = %.11e") % summary.optimizer->value;
  if (summary.control_error)
    out << boost::format(", control error %.4g") % *summary.control_error;
  if (summary.state_violation)
    out << boost::format(", state violation %.2g") % *summary.state_violation;
  out << '\n';
  appraise(summary);
  if (summary.chi_square)
    out << boost::format("  chi^2 = %.6g for %d readings\n") % *summary.chi_square %
             summary.readings;
  if (constexpr std::size_t most_shown = 12;
      !summary.probes.empty() && summary.probes.size() <= most_shown)
  {
    out << "  probes at the end:";
    for (const double value : summary.probes)
      out << boost::format(" %.8g") % value;
    out << '\n';
  }
  if (!summary.parameters.empty())
    list_parameters(summary.parameters);
  if (const auto restarts = summary.all_solves().restarted_steps)
    out << restarts << " step(s) failed from a guess and started over, one after the other.\n";

  const auto row = [&](const std::string &name, const double seconds, const std::string &note = "")
  {
    out << boost::format("  %-26s %9.3f %5.1f%%") % name % seconds %
             (100 * seconds / summary.wall_seconds)
        << (note.empty() ? "" : "  ") << note << '\n';
  };
  const auto solves = [&](const std::string &name, const SolverStatistics &work)
  {
    row(name, work.seconds - work.waiting_seconds,
        text(work.solves, " solves, ", work.iterations, " ", iteration_name, " iterations"));
  };
  out << boost::format("\n%-28s %9s %6s\n") % "Where rank 0's time went" % "seconds" % "share";
  row("set-up and target", summary.setup_seconds);
  solves("state equation", summary.state);
  if (!summary.is_simulation && summary.parameters.empty())
    solves("adjoint equation", summary.adjoint);
  // The finer solves of an inverse problem's estimates add to the count alone.
  if (summary.auxiliary.seconds > 0)
    solves(summary.parameters.empty() ? "Hessian and preconditioner" : "sensitivities and others",
           summary.auxiliary);
  if (summary.coarse_model.solves > 0)
    solves("coarse model", summary.coarse_model);
  const SolverStatistics all = summary.all_solves() += summary.coarse_model;
  row("waiting for time ranks", all.waiting_seconds);
  row("objective and optimizer", summary.optimization_seconds - all.seconds);
  row("error estimates", summary.estimate_seconds);
  row("checkpoints and output", summary.output_seconds - summary.estimate_seconds);
  row("total", summary.wall_seconds,
      text("peak memory ", summary.peak_memory_bytes / 1'000'000, " MB"));
  out.flush();
}
} // namespace pintoc::internal
