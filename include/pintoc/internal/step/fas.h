#pragma once

#include <pintoc/internal/step/level.h>
#include <pintoc/internal/step/node_transfer.h>

namespace pintoc::internal
{
/**
 * The value that a level hands to the next step: the nodes' polynomial at the step's end. Where
 * that end is not a node, restriction does not commute with the extrapolation, and a coarse level
 * adds the difference as part of its FAS term.
 */
template <typename VectorType>
class HandOver
{
public:
  explicit HandOver(const StepValues<VectorType> &nodes)
    : nodes(nodes), extrapolates(nodes.tableau.direction == Direction::backward &&
                                 nodes.tableau.rule.family() == NodeFamily::radau)
  {
    if (!extrapolates)
      return;
    result = offset = nodes.start;
    extrapolation.row(result).plus(1, offset);
    offset_from_result.row(offset).plus(1, result);
    for (unsigned int m = 0; m < nodes.n_nodes(); ++m)
    {
      extrapolation.plus(nodes.tableau.hand_over[m], nodes.values[m]);
      offset_from_result.plus(-nodes.tableau.hand_over[m], nodes.values[m]);
    }
  }

  const VectorType &value()
  {
    extrapolation.apply();
    return extrapolates ? result : nodes.values.back();
  }

  /// Makes the current value the restriction of the finer level's.
  void match(HandOver &finer, const Transfer<VectorType> &transfer)
  {
    if (!extrapolates)
      return;
    transfer.restrict_solution(finer.value(), result);
    offset_from_result.apply();
  }

private:
  const StepValues<VectorType> &nodes;
  bool extrapolates;
  VectorType result, offset;
  Combination<VectorType> extrapolation, offset_from_result;
};

/// The full approximation scheme between two neighbouring levels.
template <typename VectorType>
class Fas
{
public:
  Fas(Level<VectorType> &coarse, Level<VectorType> &fine, const Transfer<VectorType> &transfer)
    : transfer(transfer), coarse(coarse), fine(fine), restricted(coarse.nodes.values),
      scratch(fine.nodes.n_nodes(), coarse.nodes.start),
      values_down(transfer.restrict_solution,
                  interpolation_matrix(fine.nodes.tableau, coarse.nodes.tableau), 0, scratch,
                  restricted),
      residuals_down(transfer.restrict_residual,
                     residual_restriction(fine.nodes.tableau, coarse.nodes.tableau),
                     fine.nodes.tableau.first_unknown, scratch, coarse.residuals.at_nodes),
      fas_term(coarse.functions.new_combination())
  {
    const auto interpolable = [](const Equation<VectorType> &equation)
    { return equation.implicit_diagonal && equation.explicit_function; };
    if (interpolable(coarse.equation) && interpolable(fine.equation))
      explicit_before = coarse.functions.explicit_parts;

    // With this forcing, the coarse values have the residuals that were restricted.
    for (unsigned int m = coarse.nodes.tableau.first_unknown; m < coarse.nodes.n_nodes(); ++m)
      coarse.functions.add_unforced_residual(
        fas_term.row(coarse.forcing[m]).plus(1, coarse.residuals.at_nodes[m]), m, -1);
    plan_correction(value_correction, coarse.nodes.values, restricted);
    if (!explicit_before.empty())
      plan_correction(explicit_correction, coarse.functions.explicit_parts, explicit_before);
  }

  void restrict_values(const unsigned int first_node = 0)
  {
    values_down.apply(fine.nodes.values.data());
    for (unsigned int i = first_node; i < coarse.nodes.n_nodes(); ++i)
      assign(coarse.nodes.values[i], restricted[i]);
  }

  void restrict_start()
  {
    transfer.restrict_solution(fine.nodes.start, coarse.nodes.start);
    coarse.evaluate_start();
  }

  /// After restrict_start(): poses the coarse problem whose residual at the restricted values is
  /// the restricted residual.
  void restrict_problem()
  {
    restrict_values(coarse.nodes.tableau.first_unknown);
    coarse.evaluate_unknowns();
    for (unsigned int i = 0; i < explicit_before.size(); ++i)
      assign(explicit_before[i], coarse.functions.explicit_parts[i]);
    residuals_down.apply(fine.residuals.at_nodes.data());
    fas_term.apply();
  }

  /**
   * Adds the change of the coarse values since restrict_problem() to the fine ones. After a
   * @p small change, F_E gets its coarse change too, if that saves all evaluations: the sweep that
   * follows evaluates it anyway, so the solution is the same.
   */
  void correct_values(const bool small)
  {
    add_correction(value_correction, fine.nodes.values);
    if (small && !explicit_before.empty())
      add_correction(explicit_correction, fine.functions.explicit_parts);
    else
      fine.evaluate_unknowns();
  }

  /// Brings the fine initial value up to date with the coarse one, which is newer.
  void correct_start()
  {
    VectorType &difference = scratch.front();
    transfer.restrict_solution(fine.nodes.start, difference);
    assign(difference, 1, coarse.nodes.start, -1, difference);
    transfer.prolongate_and_add(difference, fine.nodes.start);
  }

  const Transfer<VectorType> transfer;

private:
  /// Turns @p before into the change, and interpolates that to the fine nodes, into `scratch`.
  void plan_correction(Combination<VectorType> &correction, const std::vector<VectorType> &now,
                       std::vector<VectorType> &before)
  {
    for (unsigned int i = 0; i < coarse.nodes.n_nodes(); ++i)
      correction.row(before[i]).plus(1, now[i]).plus(-1, before[i]);
    const Matrix up = interpolation_matrix(coarse.nodes.tableau, fine.nodes.tableau);
    for (unsigned int m = fine.nodes.tableau.first_unknown; m < fine.nodes.n_nodes(); ++m)
    {
      correction.row(scratch[m]);
      for (unsigned int i = 0; i < coarse.nodes.n_nodes(); ++i)
        correction.plus(up[m][i], before[i]);
    }
  }

  void add_correction(Combination<VectorType> &correction, std::vector<VectorType> &fine_vectors)
  {
    correction.apply();
    for (unsigned int m = fine.nodes.tableau.first_unknown; m < fine.nodes.n_nodes(); ++m)
      transfer.prolongate_and_add(scratch[m], fine_vectors[m]);
  }

  Level<VectorType> &coarse, &fine;
  /// The coarse values as they were restricted, and their F_E if its change is interpolated.
  std::vector<VectorType> restricted, explicit_before;
  /// Coarse in space, at the fine nodes.
  std::vector<VectorType> scratch;
  NodeRestriction<VectorType> values_down, residuals_down;
  Combination<VectorType> fas_term, value_correction, explicit_correction;
};
} // namespace pintoc::internal
