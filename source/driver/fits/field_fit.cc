#include "driver/controls/fit_kinds.h"
#include "driver/gradient_check.h"
#include "driver/problem/term_context.h"
#include "space/refinement.h"

namespace pintoc::internal
{
namespace
{
/// A function on the domain, which an Optimizer finds from the adjoint's gradient.
class FieldFit : public Fit
{
  using Values = DistributedVector;

public:
  FieldFit(const FitProblem &problem, const FieldKind &kind)
    : Fit(problem), settings(problem.settings), kind(kind),
      weights(settings.control.weights(*problem.space, settings.problem.vocabulary())),
      actuator(pointwise_actuator(*problem.space, weights)), optimizer(settings.optimizer),
      u(make_vector(actuator->control_space().reinit_vector))
  {
    const ControlSettings &control = settings.control;
    AssertThrow(u.size() > 0, ExcInput("Control/Region: it holds only Dirichlet points."));
    if (!control.initial_guess_file.fields.empty())
      actuator->interpolate(control.initial_guess_file.fields, 0, u);
    else
      u = sampled("Control/Initial guess", control.initial_guess).value_or(u);
    exact = sampled("Control/Exact", control.exact);
    if (exact)
      u.add(control.initial_fraction, *exact);
    optimizer.lower_bound = sampled("Control/Lower bound", control.lower_bound);
    optimizer.upper_bound = sampled("Control/Upper bound", control.upper_bound);
    if (optimizer.lower_bound && optimizer.upper_bound)
      check_order_of_bounds(*optimizer.lower_bound, *optimizer.upper_bound,
                            problem.space->communicator(), "somewhere");
    optimizer.sparsity_cost = settings.objective.sparsity_cost;
    optimizer.is_quadratic = settings.method.is_quadratic;
  }

  std::string description() const override
  {
    return text(u.size(), " values",
                settings.optimizer.method == DescentMethod::low_rank ? ", by the low-rank method"
                : settings.preconditions_by_smoothness()
                  ? ", preconditioned with the Hessian of the smoothness cost"
                  : "");
  }

  void prepare() override
  {
    functional.reset();
    further_terms =
      TermContext(settings, problem.grid, *actuator, TermContext::Times::any).make_terms();
    if (settings.objective.smoothness_cost > 0)
      further_terms.emplace_back("smoothness", smoothness_objective(settings, *problem.space));
    Objective<Values> objective = problem.state_terms;
    objective.control_cost = *settings.objective.control_cost;
    for (const auto &named : further_terms)
      objective += named.second;
    functional = std::make_unique<FieldFunctional<Values>>(
      problem.grid.time, kind.make_unknown(problem, weights), objective, problem.solver_settings());
  }

  SolvedModel<Values> &solved() const override { return *functional; }

  OptimizerState minimize(RunRecord &record, const Hooks &hooks) override
  {
    return recorded(memory, record, hooks, optimizer,
                    [&] { return optimizer.minimize(*functional, u, memory); });
  }

  double noise() const override
  {
    return functional->value_uncertainty() + functional->error_bounds()->rounding_error;
  }

  void drop_memory() override { memory.points.clear(); }

  double least_curvature() override
  {
    const double value = functional->value(u);
    Values gradient = u;
    functional->gradient(u, gradient);
    return functional->inner_product(gradient, gradient) / (2 * value);
  }

  void summarize(RunSummary &summary) override
  {
    ObjectiveParts parts = state_parts();
    parts.control = *settings.objective.control_cost * square_of(u) / 2;
    for (const auto &[name, objective] : further_terms)
      for (const ControlTerm<Values> &term : objective.control_terms)
        parts.further[name] += term.value({}, u);
    Values signs = u;
    std::transform(u.begin(), u.end(), signs.begin(),
                   [](const double x) { return x < 0 ? -1 : 1; });
    parts.sparsity = optimizer.sparsity_cost * functional->inner_product(signs, u);
    summary.objective_parts = parts;
    if (exact && square_of(*exact) > 0)
      summary.control_error = std::sqrt(square_of(Values(u) -= *exact) / square_of(*exact));
  }

  void check_gradient(Console &console, RunSummary &summary) override
  {
    Values direction = u;
    actuator->interpolate({uneven_field(problem.grid, 0.5)}, 0, direction);
    mix_with_gradient(*functional, u, direction);
    double step = first_taylor_step(std::sqrt(square_of(u)), settings, *summary.optimizer);
    // An exponent has the natural size 1.
    if (!kind.enters_linearly())
      step = 0.25 / direction.linfty_norm();
    test_derivatives(*functional, u, direction, step, settings, console, summary);
  }

private:
  std::optional<Values> sampled(const std::string &name, const std::string &list) const
  {
    if (!is_given(list))
      return std::nullopt;
    const std::vector<ScalarField> fields =
      settings.control.fields(name, list, settings.problem.vocabulary());
    AssertThrow(!depend_on_time(fields),
                ExcInput(text(name, ": it must not depend on time when Control/Type is ",
                              settings.control.kind.name(), ".")));
    Values result = u;
    actuator->interpolate(fields, 0, result);
    return result;
  }

  double square_of(const Values &values) const { return functional->inner_product(values, values); }

  CheckpointTable table() override
  {
    CheckpointTable result = CheckpointTable::of_controls(*actuator);
    result.arrays["control"] = {&u};
    for (auto &[name, point] : memory.points)
      result.arrays[text(CheckpointTable::memory_prefix, name)] = {&point};
    return result;
  }

  void expect_point(const std::string &name) override { memory.points[name] = u; }

  Model<Values> model_found(const FitProblem &finer, const Refinement *refinement) const override
  {
    if (refinement == nullptr)
      return kind.make_unknown(finer, weights).model(u);
    const std::vector<double> more =
      settings.control.weights(*finer.space, settings.problem.vocabulary());
    const Unknown<Values> unknown = kind.make_unknown(finer, more);
    Values field = finer.grid.vector(), values = make_vector(unknown.reinit_vector);
    refinement->prolongate(as_field(), field);
    pointwise_actuator(*finer.space, more)->from_field(field, values);
    return unknown.model(values);
  }

  void visit_nodes(const bool wants_adjoint, const NodeVisitor &visit) const override
  {
    if (!wants_adjoint)
      return Fit::visit_nodes(false, visit);
    functional->visit_adjoints([&](const TimePoint &point, const Values &y, const Values &p)
                               { visit(point, y, &p); });
  }

  Values as_field() const override
  {
    Values field = problem.grid.vector();
    actuator->as_field(u, field);
    return field;
  }

  const CaseSettings &settings;
  const FieldKind &kind;
  const std::vector<double> weights;
  const std::unique_ptr<Actuator> actuator;
  Optimizer<Values> optimizer;
  OptimizerMemory<Values> memory;
  Values u;
  std::optional<Values> exact;
  std::vector<std::pair<std::string, Objective<Values>>> further_terms;
  std::unique_ptr<FieldFunctional<Values>> functional;
};
} // namespace

std::unique_ptr<Fit> make_field_fit(const FitProblem &problem, const FieldKind &kind)
{
  return std::make_unique<FieldFit>(problem, kind);
}
} // namespace pintoc::internal
