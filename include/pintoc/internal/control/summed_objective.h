#pragma once

#include <pintoc/control/objective.h>
#include <pintoc/internal/base/text.h>
#include <pintoc/internal/base/vector_operations.h>

#include <array>
#include <memory>

namespace pintoc::internal
{
template <typename Term, typename Function>
bool all_have(const std::vector<Term> &terms, Function Term::*member)
{
  const auto has_it = [member](const Term &term) { return static_cast<bool>(term.*member); };
  return !terms.empty() && std::all_of(terms.begin(), terms.end(), has_it);
}

/// One member of each of the terms, added up. It is empty if there is no term, or if one lacks it.
template <typename Term, typename... Arguments>
std::function<double(Arguments...)> sum_of_values(const std::vector<Term> &terms,
                                                  std::function<double(Arguments...)> Term::*member)
{
  if (!all_have(terms, member))
    return nullptr;
  if (terms.size() == 1)
    return terms[0].*member;
  return [terms, member](Arguments... arguments)
  {
    double sum = 0;
    for (const Term &term : terms)
      sum += (term.*member)(arguments...);
    return sum;
  };
}

/// The same for members that take the Inputs, and write a vector that @p reinit_vector has sized.
template <typename VectorType, typename... Inputs, typename Term, typename Function>
Function sum_of_vectors(const std::vector<Term> &terms, Function Term::*member,
                        const std::function<void(VectorType &)> &reinit_vector)
{
  if (!all_have(terms, member))
    return nullptr;
  if (terms.size() == 1)
    return terms[0].*member;
  const auto addend = std::make_shared<VectorType>(make_vector(reinit_vector));
  return [terms, member, addend](const Inputs &...inputs, VectorType &result)
  {
    (terms[0].*member)(inputs..., result);
    for (std::size_t k = 1; k < terms.size(); ++k)
    {
      (terms[k].*member)(inputs..., *addend);
      assign(result, 1, result, 1, *addend);
    }
  };
}

/// An Objective with at most one term of each kind, which is all that the solves have to know.
template <typename VectorType>
struct SummedObjective
{
  using Reinit = std::function<void(VectorType &)>;

  /// Throws ExcMissingFunction if a term lacks its value or its derivative.
  SummedObjective(const Objective<VectorType> &given, const Reinit &reinit_state,
                  const Reinit &reinit_control)
    : control_cost(given.control_cost), convexity(control_cost),
      tracking_weight(given.tracking_weight)
  {
    check(given);
    Objective<VectorType> all;
    all += given;
    using V = VectorType;
    running = {
      sum_of_values(all.running_terms, &RunningTerm<V>::value),
      sum_of_vectors<V, TimePoint, V>(all.running_terms, &RunningTerm<V>::derivative, reinit_state),
      sum_of_vectors<V, TimePoint, V, V>(all.running_terms, &RunningTerm<V>::hessian,
                                         reinit_state)};
    terminal = {
      sum_of_values(all.terminal_terms, &TerminalTerm<V>::value),
      sum_of_vectors<V, V>(all.terminal_terms, &TerminalTerm<V>::gradient, reinit_state),
      sum_of_vectors<V, V, V>(all.terminal_terms, &TerminalTerm<V>::hessian, reinit_state)};
    control = {
      sum_of_values(all.control_terms, &ControlTerm<V>::value),
      sum_of_vectors<V, TimePoint, V>(all.control_terms, &ControlTerm<V>::gradient, reinit_control),
      sum_of_vectors<V, TimePoint, V, V>(all.control_terms, &ControlTerm<V>::hessian,
                                         reinit_control)};
    running.variation = sum_of_values(all.running_terms, &RunningTerm<V>::variation);
    terminal.variation = sum_of_values(all.terminal_terms, &TerminalTerm<V>::variation);
    for (const ControlTerm<V> &term : all.control_terms)
    {
      convexity += term.convexity;
      control.solve = term.solve ? term.solve : control.solve;
    }
  }

  /// @name The Regularization at one node: the control cost, and the terms that are known as well
  /// @{
  void regularize(const TimePoint &point, const VectorType &u, const VectorType &vector,
                  VectorType &result) const
  {
    if (!control.solve)
      return assign(result, convexity, vector, 0, vector);
    AssertThrow(control.hessian, ExcMissingFunction(missing_hessian));
    control.hessian(point, u, vector, result);
    assign(result, 1, result, control_cost, vector);
  }

  void solve_regularized(const double shift, VectorType &vector) const
  {
    if (control.solve)
      return control.solve(shift + convexity, vector);
    AssertThrow(convexity > 0, ExcInput("Objective::control_cost: low rank needs it positive."));
    assign(vector, 1 / (shift + convexity), vector, 0, vector);
  }
  /// @}

  /// Throws ExcMissingFunction if a term in the state has no `variation`.
  void require_variations() const
  {
    AssertThrow(!running.value || running.variation,
                ExcMissingFunction("objective.running_terms[].variation"));
    AssertThrow(!terminal.value || terminal.variation,
                ExcMissingFunction("objective.terminal_terms[].variation"));
  }

  double control_cost;
  /// A lower bound on the Hessian of all that depends on the control directly.
  double convexity;
  double tracking_weight;
  RunningTerm<VectorType> running;
  TerminalTerm<VectorType> terminal;
  ControlTerm<VectorType> control;
  /// The name of the first Hessian that a term lacks; empty if none does.
  std::string missing_hessian;

private:
  template <typename Value, typename Derivative, typename Second>
  void check_term(const Value &value, const Derivative &derivative, const Second &hessian,
                  const std::array<std::string, 3> &names)
  {
    AssertThrow(value, ExcMissingFunction("objective." + names[0]));
    AssertThrow(derivative, ExcMissingFunction("objective." + names[1]));
    if (!hessian && missing_hessian.empty())
      missing_hessian = "objective." + names[2];
  }

  template <typename Term, typename Derivative>
  void check_list(const std::vector<Term> &terms, Derivative Term::*derivative,
                  const std::string &list, const std::string &derivative_name)
  {
    for (std::size_t k = 0; k < terms.size(); ++k)
    {
      const std::string term = text(list, "[", k, "].");
      check_term(terms[k].value, terms[k].*derivative, terms[k].hessian,
                 {term + "value", term + derivative_name, term + "hessian"});
    }
  }

  void check(const Objective<VectorType> &given)
  {
    if (given.running_cost || given.running_cost_derivative)
      check_term(given.running_cost, given.running_cost_derivative, given.running_cost_hessian,
                 {"running_cost", "running_cost_derivative", "running_cost_hessian"});
    if (given.terminal_cost || given.terminal_cost_gradient)
      check_term(given.terminal_cost, given.terminal_cost_gradient, given.terminal_cost_hessian,
                 {"terminal_cost", "terminal_cost_gradient", "terminal_cost_hessian"});
    check_list(given.running_terms, &RunningTerm<VectorType>::derivative, "running_terms",
               "derivative");
    check_list(given.terminal_terms, &TerminalTerm<VectorType>::gradient, "terminal_terms",
               "gradient");
    check_list(given.control_terms, &ControlTerm<VectorType>::gradient, "control_terms",
               "gradient");
  }
};
} // namespace pintoc::internal
