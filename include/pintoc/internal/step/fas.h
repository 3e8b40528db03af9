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
  explicit HandOver(const Level<VectorType> &level)
    : level(level), extrapolates(level.tableau.direction == Direction::backward &&
                                 level.tableau.rule.family() == NodeFamily::radau)
  {
    if (!extrapolates)
      return;
    result = offset = make_vector(level.equation.reinit_vector);
    extrapolation.row(result).plus(1, offset);
    offset_from_result.row(offset).plus(1, result);
    for (unsigned int m = 0; m < level.n_nodes(); ++m)
    {
      extrapolation.plus(level.tableau.hand_over[m], level.values[m]);
      offset_from_result.plus(-level.tableau.hand_over[m], level.values[m]);
    }
  }

  const VectorType &value()
  {
    extrapolation.apply();
    return extrapolates ? result : level.values.back();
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
  const Level<VectorType> &level;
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
    : transfer(transfer), coarse(coarse), fine(fine), restricted(coarse.values),
      scratch(fine.n_nodes(), coarse.start),
      values_down(transfer.restrict_solution, interpolation_matrix(fine.tableau, coarse.tableau), 0,
                  scratch, restricted),
      residuals_down(transfer.restrict_residual, residual_restriction(fine.tableau, coarse.tableau),
                     fine.tableau.first_unknown, scratch, coarse.work)
  {
    fine.expect_reads(transfer.restricted_entries);
    const auto interpolable = [](const Equation<VectorType> &equation)
    { return equation.implicit_diagonal && equation.explicit_function; };
    if (interpolable(coarse.equation) && interpolable(fine.equation))
      explicit_before = coarse.explicit_parts;

    plan_correction(value_correction, coarse.values, restricted);
    if (!explicit_before.empty())
      plan_correction(explicit_correction, coarse.explicit_parts, explicit_before);
  }

  void restrict_values(const unsigned int first_node = 0)
  {
    values_down.apply(fine.values.data());
    for (unsigned int i = first_node; i < coarse.n_nodes(); ++i)
      assign(coarse.values[i], restricted[i]);
  }

  void restrict_start()
  {
    transfer.restrict_solution(fine.start, coarse.start);
    coarse.evaluate_start();
  }

  /// After restrict_start(): poses the coarse problem whose residual at the restricted values is
  /// the restricted residual.
  void restrict_problem()
  {
    restrict_values(coarse.tableau.first_unknown);
    coarse.evaluate_unknowns();
    for (unsigned int i = 0; i < explicit_before.size(); ++i)
      assign(explicit_before[i], coarse.explicit_parts[i]);
    residuals_down.apply(fine.work.data());
    coarse.force_residuals();
  }

  /**
   * Adds the change of the coarse values since restrict_problem() to the fine ones. After a
   * @p small change, F_E gets its coarse change too, if that saves all evaluations: the sweep that
   * follows evaluates it anyway, so the solution is the same.
   */
  void correct_values(const bool small)
  {
    add_correction(value_correction, fine.values);
    if (small && !explicit_before.empty())
      add_correction(explicit_correction, fine.explicit_parts);
    else
      fine.evaluate_unknowns();
  }

  /// Brings the fine initial value up to date with the coarse one, which is newer.
  void correct_start()
  {
    VectorType &difference = scratch.front();
    transfer.restrict_solution(fine.start, difference);
    assign(difference, 1, coarse.start, -1, difference);
    transfer.prolongate_and_add(difference, fine.start);
  }

  const Transfer<VectorType> transfer;

private:
  /// Turns @p before into the change, and interpolates that to the fine nodes, into `scratch`.
  void plan_correction(Combination<VectorType> &correction, const std::vector<VectorType> &now,
                       std::vector<VectorType> &before)
  {
    for (unsigned int i = 0; i < coarse.n_nodes(); ++i)
      correction.row(before[i]).plus(1, now[i]).plus(-1, before[i]);
    const Matrix up = interpolation_matrix(coarse.tableau, fine.tableau);
    for (unsigned int m = fine.tableau.first_unknown; m < fine.n_nodes(); ++m)
    {
      correction.row(scratch[m]);
      for (unsigned int i = 0; i < coarse.n_nodes(); ++i)
        correction.plus(up[m][i], before[i]);
    }
  }

  void add_correction(Combination<VectorType> &correction, std::vector<VectorType> &fine_vectors)
  {
    correction.apply();
    for (unsigned int m = fine.tableau.first_unknown; m < fine.n_nodes(); ++m)
      transfer.prolongate_and_add(scratch[m], fine_vectors[m]);
  }

  Level<VectorType> &coarse, &fine;
  /// The coarse values as they were restricted, and their F_E if its change is interpolated.
  std::vector<VectorType> restricted, explicit_before;
  /// Coarse in space, at the fine nodes.
  std::vector<VectorType> scratch;
  NodeRestriction<VectorType> values_down, residuals_down;
  Combination<VectorType> value_correction, explicit_correction;
};
} // namespace pintoc::internal
