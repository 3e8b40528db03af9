#include "driver/result_files.h"

#include <boost/property_tree/json_parser.hpp>

#include "base/collective.h"
#include "base/files.h"
#include "base/text.h"
#include "driver/field_series.h"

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
  add("objective", optimizer ? json_number(optimizer->value) : "null");
  add("gradient_norm", optimizer ? json_number(optimizer->gradient_norm) : "null");
  add("control_error", json_number(summary.control_error));
  add("iterations", optimizer ? optimizer->iteration : 0);
  add("state_solves", summary.state.solves);
  add("adjoint_solves", summary.adjoint.solves);
  add("pde_solves", summary.state.solves + summary.adjoint.solves);
  add("state_iterations", summary.state.iterations);
  add("adjoint_iterations", summary.adjoint.iterations);
  add("restarted_steps", summary.state.restarted_steps + summary.adjoint.restarted_steps);
  if (!summary.taylor_orders.empty())
  {
    std::vector<std::string> orders(summary.taylor_orders.size());
    std::transform(summary.taylor_orders.begin(), summary.taylor_orders.end(), orders.begin(),
                   json_number);
    add("taylor_orders", "[" + joined(orders, ", ") + "]");
  }
  add("unknowns", summary.unknowns);
  add("time_ranks", summary.time_ranks);
  add("space_ranks", summary.space_ranks);
  add("optimization_seconds", summary.optimization_seconds);
  add("wall_seconds", summary.wall_seconds);
  add("peak_memory_bytes", summary.peak_memory_bytes);
  return "{\n" + joined(members, ",\n") + "\n}\n";
}
} // namespace

std::string status_name(const RunSummary &summary)
{
  if (!summary.failure.empty() || !summary.optimizer)
    return "failed";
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

void ResultFiles::begin(const std::string &parameters)
{
  const auto write = [&]
  {
    std::error_code ignored;
    for (const char *stale : {"summary.json", series_file_name})
      std::filesystem::remove(directory / stale, ignored);
    write_file(directory / "parameters.prm", [&](std::ostream &out) { out << parameters; });
    history.open(directory / "history.csv");
    history << "iteration,objective,gradient_norm,step,state_solves,adjoint_solves,"
               "state_iterations,adjoint_iterations,wall_seconds\n";
    check_written(history, directory / "history.csv");
  };
  on_root<ExcWriteFailed>(communicator, write);
}

void ResultFiles::add_history_row(const RunSummary &summary)
{
  const auto write = [&]
  {
    const OptimizerState &now = *summary.optimizer;
    history << now.iteration << ',' << exact_text(now.value) << ',' << exact_text(now.gradient_norm)
            << ',' << exact_text(now.step) << ',' << summary.state.solves << ','
            << summary.adjoint.solves << ',' << summary.state.iterations << ','
            << summary.adjoint.iterations << ',' << summary.wall_seconds << '\n';
    check_written(history, directory / "history.csv");
  };
  on_root<ExcWriteFailed>(communicator, write);
}

void ResultFiles::write_summary(const RunSummary &summary) const
{
  const auto write = [&](std::ostream &out) { out << as_json(summary); };
  on_root<ExcWriteFailed>(communicator, [&] { write_file(directory / "summary.json", write); });
}
} // namespace pintoc::internal
