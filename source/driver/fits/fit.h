#pragma once

#include "driver/fits/fit_problem.h"
#include "driver/problem/solved_fields.h"
#include "driver/results/checkpoint.h"

namespace pintoc::internal
{
class Console;
class FieldKind;

/// An unknown that is constant in time, and the method that finds it. All functions are collective.
class Fit
{
public:
  /// A minimization calls them after each update, and before each solve.
  struct Hooks
  {
    std::function<void(const OptimizerState &)> after_iteration;
    std::function<void()> before_solve;
  };

  explicit Fit(const FitProblem &problem) : problem(problem) {}
  virtual ~Fit() = default;
  Fit(const Fit &) = delete;
  Fit &operator=(const Fit &) = delete;

  /// A few words on the unknown and the method.
  virtual std::string description() const = 0;

  /// Makes the functional anew, for the problem and the costs as they are now.
  virtual void prepare() = 0;

  /// That functional.
  virtual SolvedModel<DistributedVector> &solved() const = 0;

  /// Goes on from the state and the numbers of the record's memory, and keeps those up to date.
  virtual OptimizerState minimize(RunRecord &record, const Hooks &hooks) = 0;

  /// What rounding and the solvers leave uncertain in J.
  virtual double noise() const = 0;

  /// Frees what only a further iteration would need.
  virtual void drop_memory() {}

  /// |gradient|^2 / (2 J) at the unknown. Without costs, J's curvature is at least that.
  virtual double least_curvature() { return 0; }

  /// It refers to this object. Each array has one row, which the first time rank writes.
  CheckpointTable table_to_write();

  /// After Checkpoint::verify(): also sets the unknown.
  RunRecord read(const Checkpoint &checkpoint);

  /// After a minimization: adds J's parts, and what is known of the unknown.
  virtual void summarize(RunSummary &summary) = 0;

  /// Solves for the same unknown on halved steps, or on a richer space. Returns the change of J.
  double change_when_finer(bool in_space, RunSummary &summary);

  /// Prints Taylor tests at the unknown, and adds their outcome to the summary.
  virtual void check_gradient(Console &console, RunSummary &summary) = 0;

  /// It refers to this object.
  SolvedFields solved_fields() const;

  const FitProblem &problem;

protected:
  /// With the array "control", and those of the optimizer's memory. It has no rows yet.
  virtual CheckpointTable table() = 0;

  /// Makes room for the optimizer's point of this @p name.
  virtual void expect_point(const std::string & /*name*/) {}

  /// @name What a finer solve needs of the result
  /// @{
  virtual ProblemSettings settings_found() const { return problem.settings.problem; }
  virtual std::shared_ptr<const Discretization> space_found() const { return problem.space; }

  /// The @p refinement is null if the problem has the same space.
  virtual Model<DistributedVector> model_found(const FitProblem &finer,
                                               const Refinement *refinement) const = 0;
  /// @}

  /// Sees the @p predictions of a finer solve, and may warn of them.
  virtual void compare_with(const std::vector<double> & /*predictions*/, bool /*in_space*/,
                            RunSummary & /*summary*/) const
  {
  }

  /// Shows the state to @p visit node by node, and if it @p wants_adjoint that too.
  using NodeVisitor =
    std::function<void(const TimePoint &, const DistributedVector &y, const DistributedVector *p)>;
  virtual void visit_nodes(bool wants_adjoint, const NodeVisitor &visit) const;

  /// The unknown as a function on the domain, if it is one.
  virtual DistributedVector as_field() const { return problem.grid.vector(); }

  /// The parts of J that depend on the state.
  ObjectiveParts state_parts() const;

  /// Calls @p run with @p memory as in the record, and has each hook see the record up to date.
  template <typename Point, typename Method, typename Run>
  OptimizerState recorded(OptimizerMemory<Point> &memory, RunRecord &record, const Hooks &hooks,
                          Method &method, const Run &run)
  {
    // What the low-rank method has learned of the misfit holds for any costs.
    if (!record.memory.state && problem.settings.optimizer.method != DescentMethod::low_rank)
      memory.points.clear();
    memory.state = record.memory.state;
    memory.numbers = record.memory.numbers;
    const auto update = [&]
    {
      record.memory.state = memory.state;
      record.memory.numbers = memory.numbers;
    };
    method.after_iteration = [&](const OptimizerState &state, const Point &)
    {
      update();
      hooks.after_iteration(state);
    };
    solved().before_solve = [&]
    {
      update();
      if (hooks.before_solve)
        hooks.before_solve();
    };
    // The hook refers to this call's variables.
    const std::unique_ptr<std::function<void()>, void (*)(std::function<void()> *)> hook(
      &solved().before_solve, [](std::function<void()> *function) { *function = nullptr; });
    OptimizerState outcome = run();
    update();
    return outcome;
  }

private:
  void visit_steps(const std::vector<std::string> &names, const SolvedFields::Visitor &visit) const;
};

/// Both refer to their arguments, and throw ExcInput.
std::unique_ptr<Fit> make_field_fit(const FitProblem &problem, const FieldKind &kind);
std::unique_ptr<Fit> make_parameter_fit(const FitProblem &problem, std::vector<std::string> names);
} // namespace pintoc::internal
