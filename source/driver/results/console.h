#pragma once

#include <pintoc/driver/run.h>
#include <pintoc/optimization/taylor_test.h>

#include "driver/fits/fit.h"
#include "driver/problem/case.h"
#include "driver/problem/formulation_choice.h"

#include <ostream>

namespace pintoc::internal
{
/// What a run tells its user while it goes. Only the root's console prints.
class Console
{
public:
  Console(std::ostream &log, const bool prints) : out(prints ? log.rdbuf() : nullptr) {}

  void describe(const Case &problem, const FormulationChoice &choice, double expected_bytes);
  void describe(const Fit &fit, double expected_bytes);

  /// The next progress() starts a table for this formulation.
  void begin_table(const CaseSettings &settings, bool is_all_at_once);
  void resume(const RunSummary &summary);
  void progress(const RunSummary &summary);
  void taylor_table(const std::vector<TaylorRow> &rows, unsigned int order);
  void conclude(const RunSummary &summary);
  void warn(const std::vector<std::string> &warnings);
  /// A line, unless it is empty.
  void remark(const std::string &message)
  {
    if (!message.empty())
      line(message);
  }
  void line(const std::string &message) { out << message << std::endl; }

private:
  void describe_grid(const CaseSettings &settings, const SpaceTimeGrid &grid,
                     double expected_bytes);
  void describe_integrator(const CaseSettings &settings, const SpaceTimeGrid &grid,
                           const Coarsening *coarse);
  void describe_method(const Case &problem);
  void list_parameters(const std::vector<FittedParameter> &parameters);
  void appraise(const RunSummary &summary);

  std::ostream out;
  std::string iteration_name;
  bool has_heading = false;
  std::uint64_t state_iterations = 0, adjoint_iterations = 0;
};
} // namespace pintoc::internal
