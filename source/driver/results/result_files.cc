#include "driver/results/result_files.h"

#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/base/text.h>

#include <boost/property_tree/json_parser.hpp>

#include "base/files.h"
#include "driver/results/field_arrays.h"
#include "driver/results/field_series.h"
#include "driver/results/fit_tables.h"
#include "driver/results/probes.h"

#include <unistd.h>

#include <cmath>

namespace pintoc::internal
{
namespace
{
constexpr unsigned int summary_format = 1;

std::string json_number(const std::optional<double> value)
{
  return value && std::isfinite(*value) ? exact_text(*value) : "null";
}

std::string json_text(const std::string &value)
{
  return '"' + boost::property_tree::json_parser::create_escapes(value) + '"';
}

/// An object with a member for each parameter.
std::string by_parameter(const std::vector<FittedParameter> &parameters,
                         const std::function<std::string(std::size_t)> &value_of)
{
  std::vector<std::string> members(parameters.size());
  for (std::size_t k = 0; k < members.size(); ++k)
    members[k] = json_text(parameters[k].name) + ": " + value_of(k);
  return "{" + joined(members, ", ") + "}";
}

/// Boost's own writer would put numbers in quotes.
std::string as_json(const RunSummary &summary)
{
  std::vector<std::string> members;
  const auto add = [&](const std::string &name, const auto &value)
  { members.push_back(text("  ", json_text(name), ": ", value)); };
  const std::optional<OptimizerState> &optimizer = summary.optimizer;
  add("format", summary_format);
  add("version", json_text(PINTOC_VERSION));
  add("status", json_text(status_name(summary)));
  add("message", summary.failure.empty() ? "null" : json_text(summary.failure));
  std::vector<std::string> warnings(summary.warnings.size());
  std::transform(summary.warnings.begin(), summary.warnings.end(), warnings.begin(), json_text);
  add("warnings", "[" + joined(warnings, ", ") + "]");
  add("objective", optimizer && summary.has_objective ? json_number(optimizer->value) : "null");
  const auto member = [](const std::string &name, const std::optional<double> value)
  { return json_text(name) + ": " + json_number(value); };
  if (const std::optional<ObjectiveParts> &parts = summary.objective_parts)
  {
    std::vector<std::string> terms = {
      member("tracking", parts->tracking), member("terminal", parts->terminal),
      member("control", parts->control), member("sparsity", parts->sparsity)};
    for (const auto &[name, value] : parts->further)
      terms.push_back(member(name, value));
    add("objective_parts", "{" + joined(terms, ", ") + "}");
  }
  else
    add("objective_parts", "null");
  add("error_estimates", text("{", member("time", summary.time_error), ", ",
                              member("space", summary.space_error), "}"));
  add("optimality_gap", optimizer ? json_number(optimizer->gap) : "null");
  add("gradient_norm",
      optimizer && !summary.is_simulation ? json_number(optimizer->gradient_norm) : "null");
  add("control_error", json_number(summary.control_error));
  add("state_violation", json_number(summary.state_violation));
  add("formulation", json_text(summary.all_at_once ? "all at once" : "reduced"));
  add("iterations", optimizer ? optimizer->iteration : 0);
  add("state_solves", summary.state.solves);
  add("adjoint_solves", summary.adjoint.solves);
  add("pde_solves", summary.all_solves().solves);
  add("coarse_solves", summary.coarse_model.solves);
  add("state_iterations", summary.state.iterations);
  add("adjoint_iterations", summary.adjoint.iterations);
  add("pfasst_iterations", summary.all_solves().iterations);
  add("restarted_steps", summary.all_solves().restarted_steps);
  add("preconditioner", json_text(summary.preconditioned_by_smoothness ? "smoothness"
                                  : summary.preconditioned             ? "shifted"
                                                                       : "none"));
  if (!summary.is_simulation)
    add("regularization", text("{", member("control_cost", summary.control_cost), ", ",
                               member("smoothness_cost", summary.smoothness_cost), "}"));
  if (summary.readings > 0)
  {
    add("readings", summary.readings);
    add("chi_square", json_number(summary.chi_square));
  }
  if (const std::vector<FittedParameter> &found = summary.parameters; !found.empty())
  {
    add("parameters",
        by_parameter(found, [&](const std::size_t k) { return json_number(found[k].value); }));
    add("parameter_deviations",
        by_parameter(found, [&](const std::size_t k) { return json_number(found[k].deviation); }));
    const auto correlations_of = [&](const std::size_t k)
    {
      const std::vector<double> &row = found[k].correlations;
      return by_parameter(found, [&](const std::size_t l)
                          { return l < row.size() ? json_number(row[l]) : "null"; });
    };
    add("parameter_correlations", by_parameter(found, correlations_of));
  }
  const auto add_list = [&](const std::string &name, const std::vector<double> &numbers)
  {
    std::vector<std::string> items(numbers.size());
    std::transform(numbers.begin(), numbers.end(), items.begin(), json_number);
    if (!items.empty())
      add(name, "[" + joined(items, ", ") + "]");
  };
  add_list("taylor_orders", summary.taylor_orders);
  add_list("hessian_orders", summary.hessian_orders);
  add_list("probes", summary.probes);
  add("steps", summary.steps);
  add("segments", summary.segments);
  add("unknowns", summary.unknowns);
  add("time_ranks", summary.time_ranks);
  add("space_ranks", summary.space_ranks);
  add("optimization_seconds", summary.optimization_seconds);
  add("estimate_seconds", summary.estimate_seconds);
  add("wall_seconds", summary.wall_seconds);
  add("peak_memory_bytes", summary.peak_memory_bytes);
  return "{\n" + joined(members, ",\n") + "\n}\n";
}
} // namespace

std::string status_name(const RunSummary &summary)
{
  if (summary.failure.empty() && summary.interrupted)
    return "interrupted";
  if (!summary.failure.empty() || !summary.optimizer)
    return "failed";
  if (summary.optimizer->status == OptimizerStatus::gradient_tolerance)
    return "gradient tolerance";
  return summary.optimizer->status == OptimizerStatus::converged ? "converged" : "iteration limit";
}

ResultFiles::ResultFiles(std::filesystem::path directory, MPI_Comm communicator)
  : directory(std::move(directory)), communicator(communicator)
{
  const auto probe = [&]
  {
    make_directory(this->directory);
    write_file(this->directory / ".probe", [](std::ostream &out) { out << '\n'; });
    std::error_code ignored;
    std::filesystem::remove(this->directory / ".probe", ignored);
  };
  try
  {
    on_root<ExcWriteFailed>(communicator, probe);
  }
  catch (const ExcWriteFailed &error)
  {
    throw ExcInput(text("Output/Directory: ", error.what()));
  }
}

void ResultFiles::check_access(const std::filesystem::path &directory, MPI_Comm communicator)
{
  const auto check = [&]
  {
    std::error_code ignored;
    std::filesystem::path nearest = std::filesystem::absolute(directory);
    while (!std::filesystem::exists(nearest, ignored) && nearest.has_relative_path())
      nearest = nearest.parent_path();
    AssertThrow(std::filesystem::is_directory(nearest, ignored) &&
                  access(nearest.c_str(), W_OK | X_OK) == 0,
                ExcInput("Output/Directory: '" + nearest.string() +
                         "' is not a directory that can be written to."));
  };
  on_root<ExcInput>(communicator, check);
}

bool ResultFiles::are_complete(const std::filesystem::path &directory, MPI_Comm communicator)
{
  std::ostringstream summary;
  if (rank_in(communicator) == 0)
    summary << std::ifstream(directory / "summary.json").rdbuf();
  return on_any_rank(communicator,
                     summary.str().find(R"("status": "converged")") != std::string::npos);
}

void ResultFiles::begin(const std::string &parameters, const std::string &history_rows,
                        const bool keep_arrays)
{
  const auto write = [&]
  {
    std::error_code ignored;
    for (const char *stale : {"summary.json", "steps.csv", series_file_name, probes_file_name,
                              readings_file_name, sensors_file_name})
      std::filesystem::remove(directory / stale, ignored);
    for (const auto &entry : std::filesystem::directory_iterator(directory / "fields", ignored))
      if (entry.path().filename().string().rfind("step-", 0) == 0)
        std::filesystem::remove(entry.path(), ignored);
    if (!keep_arrays)
      std::filesystem::remove(directory / arrays_file_name, ignored);
    write_file(directory / "parameters.prm", [&](std::ostream &out) { out << parameters; });
    history.open(directory / "history.csv");
    history << "iteration,objective,gradient_norm,step,state_solves,adjoint_solves,state_"
               "iterations,adjoint_iterations,pde_solves,pfasst_iterations,wall_seconds\n"
            << history_rows;
    check_written(history, directory / "history.csv");
  };
  on_root<ExcWriteFailed>(communicator, write);
}

std::string ResultFiles::add_history_row(const RunSummary &summary)
{
  const OptimizerState &now = *summary.optimizer;
  std::string row = text(
    now.iteration, ',', exact_text(now.value), ',', exact_text(now.gradient_norm), ',',
    exact_text(now.step), ',', summary.state.solves, ',', summary.adjoint.solves, ',',
    summary.state.iterations, ',', summary.adjoint.iterations, ',', summary.all_solves().solves,
    ',', summary.all_solves().iterations, ',', summary.wall_seconds, '\n');
  const auto write = [&]
  {
    history << row;
    check_written(history, directory / "history.csv");
  };
  on_root<ExcWriteFailed>(communicator, write);
  return row;
}

void ResultFiles::write_step_iterations(const TimeGrid &grid,
                                        const StepIterations &iterations) const
{
  const std::vector<double> state = iterations.means(0, grid.communicator().time());
  const std::vector<double> adjoint = iterations.means(1, grid.communicator().time());
  const auto write = [&](std::ostream &out)
  {
    out << "step,end_time,state_iterations,adjoint_iterations\n";
    for (unsigned int step = 0; step < grid.n_steps(); ++step)
      out << step + 1 << ',' << exact_text(grid.time(step, 1)) << ',' << state[step] << ','
          << adjoint[step] << '\n';
  };
  on_root<ExcWriteFailed>(communicator, [&] { write_file(directory / "steps.csv", write); });
}

void ResultFiles::write_summary(const RunSummary &summary) const
{
  const auto write = [&](std::ostream &out) { out << as_json(summary); };
  on_root<ExcWriteFailed>(communicator, [&] { write_file(directory / "summary.json", write); });
}
} // namespace pintoc::internal
