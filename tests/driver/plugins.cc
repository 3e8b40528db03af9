// A kind of control and an objective term that the driver does not know of, each added as a new one
// would be. Both restate something built in, which gives the expected values.

#include <pintoc/driver/run.h>

#include <boost/test/unit_test.hpp>

#include "driver/problem/term_context.h"
#include "support/checks.h"

#include <unistd.h>

#include <filesystem>
#include <fstream>

using namespace pintoc;
using namespace pintoc::internal;

namespace
{
class SineHeater : public ControlKind
{
  void add_parameters(PluginParameters &parameters) override
  {
    parameters.add("Wave number", wave_number, "For sine heater.");
  }

  std::unique_ptr<Actuator> make(const Discretization &space, const ControlRequest &) const override
  {
    const ScalarField shape{
      [k = wave_number](const Position &x, double) { return std::sin(k * x[0]); }, true, false};
    return amplitude_actuator(space, {shape});
  }

  double size(double, unsigned int) const override { return 1; }
  unsigned int n_amplitudes() const override { return 1; }

  double wave_number = 1;
};

const Registration<ControlKind, SineHeater> sine_heater("sine heater", "one sine.");

/// Half the square of the misfit, both over time and at the end.
class SecondMisfit : public ObjectiveTerm
{
  void add_parameters(PluginParameters &parameters) override
  {
    parameters.add("Second target", target, "For the second misfit.");
  }

  bool is_active() const override { return !target.empty(); }
  Size size() const override { return {1, 0}; }

  Objective<DistributedVector> make(const TermContext &context) const override
  {
    Tracking<DistributedVector> tracking;
    tracking.target = context.state_data("Objective/Second target", target);
    tracking.terminal_weight = 1;
    tracking.inner_product = [&space = context.grid.space](const auto &a, const auto &b)
    { return space.inner_product(a, b); };
    return tracking_objective(context.grid.equation, tracking, 0);
  }

  std::string target;
};

const Registration<ObjectiveTerm, SecondMisfit> second_misfit("second misfit");

RunSummary run_rod(const std::vector<std::string> &overrides)
{
  const std::filesystem::path directory =
    std::filesystem::temp_directory_path() / ("pintoc-plugins-" + std::to_string(getpid()));
  std::filesystem::create_directory(directory);
  const std::shared_ptr<void> remover(nullptr,
                                      [&](void *) { std::filesystem::remove_all(directory); });
  std::ofstream(directory / "rod.json") << R"json({
    "Problem": {"Dimension": 1, "End time": 1, "Initial state": "sin(x)"},
    "Domain": {"Lengths": 3.141592653589793, "Boundary": "dirichlet"},
    "Objective": {"Control cost": 1},
    "Space": {"Backend": "finite element", "Refinements": 4},
    "Time": {"Steps": 4, "Nodes": 2}})json";
  std::ostream silent(nullptr);
  return run_case({directory / "rod.json", overrides, directory / "out"}, MPI_COMM_SELF, silent);
}
} // namespace

BOOST_AUTO_TEST_SUITE(plugins)

BOOST_AUTO_TEST_CASE(a_kind_of_control_needs_no_line_elsewhere)
{
  const RunSummary added = run_rod({"Control/Type=sine heater", "Control/Wave number=1.5"});
  const RunSummary known = run_rod({"Control/Type=amplitudes", "Control/Shapes=sin(1.5*x)"});
  BOOST_TEST(added.optimizer->value == known.optimizer->value, boost::test_tools::tolerance(1e-12));
  testing::check_refusal<ExcInput>(
    "Control/Wave number: it has no effect when Control/Type is not sine heater",
    [] { run_rod({"Control/Wave number=2"}); });
}

BOOST_AUTO_TEST_CASE(an_objective_term_is_minimized_reported_and_estimated)
{
  const RunSummary added =
    run_rod({"Objective/Tracking weight=0", "Objective/Second target=t*sin(x)"});
  const RunSummary known = run_rod(
    {"Objective/Target=t*sin(x)", "Objective/Terminal weight=1", "Objective/Terminal target=0"});
  BOOST_TEST(added.optimizer->value == known.optimizer->value, boost::test_tools::tolerance(1e-8));
  BOOST_TEST(added.objective_parts->further.at("second misfit") ==
               known.objective_parts->tracking + known.objective_parts->terminal,
             boost::test_tools::tolerance(1e-5));
  BOOST_TEST(*added.time_error == *known.time_error, boost::test_tools::tolerance(0.1));
  BOOST_TEST(*added.space_error == *known.space_error, boost::test_tools::tolerance(0.1));
}

BOOST_AUTO_TEST_SUITE_END()
