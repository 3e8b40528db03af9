#pragma once

#include <pintoc/equation/equation.h>
#include <pintoc/internal/base/combination.h>
#include <pintoc/internal/base/messages.h>
#include <pintoc/internal/step/step_values.h>

namespace pintoc::internal
{
/// F_I, F_E and M y at the nodes of a step. A diagonal F_I and an identity M are not stored.
template <typename VectorType>
class NodeFunctions
{
public:
  /// Refers to both arguments.
  NodeFunctions(const Equation<VectorType> &equation, const StepValues<VectorType> &nodes)
    : implicit_parts(equation.implicit_diagonal ? 0 : nodes.n_nodes(), nodes.start),
      explicit_parts(equation.explicit_function ? nodes.n_nodes() : 0, nodes.start),
      equation(equation), nodes(nodes),
      masses(equation.apply_mass ? nodes.n_nodes() + 1 : 0, nodes.start)
  {
  }

  /// Call after changing the m-th value.
  void evaluate(const unsigned int m)
  {
    evaluate_implicit(m);
    evaluate_explicit(m);
  }

  /// F_I and M y.
  void evaluate_implicit(const unsigned int m)
  {
    if (!implicit_parts.empty())
      equation.implicit_function(nodes.point(m), nodes.values[m], implicit_parts[m]);
    if (!masses.empty())
      equation.apply_mass(nodes.values[m], masses[m]);
  }

  void evaluate_explicit(const unsigned int m)
  {
    // Every sweep passes here after each node.
    advance_messages();
    if (!explicit_parts.empty())
      equation.explicit_function(nodes.point(m), nodes.values[m], explicit_parts[m]);
  }

  void evaluate_mass_start()
  {
    if (!masses.empty())
      equation.apply_mass(nodes.start, masses.back());
  }

  const VectorType &mass_value(const unsigned int m) const
  {
    return masses.empty() ? nodes.values[m] : masses[m];
  }
  const VectorType &mass_start() const { return masses.empty() ? nodes.start : masses.back(); }

  /// An empty combination that knows the diagonal and follows the step size.
  Combination<VectorType> new_combination() const
  {
    return Combination<VectorType>(equation.implicit_diagonal.get(), &nodes.step_size);
  }

  /// Adds dt times the weighted parts of F at node j to the current row of a combination.
  void add_to(Combination<VectorType> &row, const unsigned int j, const double implicit_weight,
              const double explicit_weight) const
  {
    if (implicit_parts.empty())
      row.plus_diagonal_rate(implicit_weight, nodes.values[j]);
    else
      row.plus_rate(implicit_weight, implicit_parts[j]);
    if (!explicit_parts.empty())
      row.plus_rate(explicit_weight, explicit_parts[j]);
  }

  /// Adds sign times (M y_start - M y_m + dt sum_j Q_mj F_j) to the current row.
  void add_unforced_residual(Combination<VectorType> &row, const unsigned int m,
                             const double sign) const
  {
    row.plus(sign, mass_start()).plus(-sign, mass_value(m));
    for (unsigned int j = 0; j < nodes.n_nodes(); ++j)
    {
      const double weight = sign * nodes.tableau.integration[m][j];
      add_to(row, j, weight, weight);
    }
  }

  std::vector<VectorType> implicit_parts, explicit_parts;

private:
  const Equation<VectorType> &equation;
  const StepValues<VectorType> &nodes;
  /// M y at the nodes, and then at the start.
  std::vector<VectorType> masses;
};
} // namespace pintoc::internal
