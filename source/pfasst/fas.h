#pragma once

#include "pfasst/node_transfer.h"
#include "sdc/level.h"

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
      residuals_down(transfer.restrict_residual, interpolation_matrix(fine.tableau, coarse.tableau),
                     fine.tableau.first_unknown, scratch, coarse.work)
  {
    const Matrix up = interpolation_matrix(coarse.tableau, fine.tableau);
    for (unsigned int m = fine.tableau.first_unknown; m < fine.n_nodes(); ++m)
    {
      corrections.row(scratch[m]);
      for (unsigned int i = 0; i < coarse.n_nodes(); ++i)
        corrections.plus(up[m][i], restricted[i]);
    }
  }

  /// Poses the coarse problem whose residual at the restricted values is the restricted residual.
  void restrict_problem()
  {
    transfer.restrict_solution(fine.start, coarse.start);
    coarse.evaluate_start();
    values_down.apply(fine.values.data());
    for (unsigned int i = coarse.tableau.first_unknown; i < coarse.n_nodes(); ++i)
      assign(coarse.values[i], restricted[i]);
    coarse.evaluate_unknowns();
    residuals_down.apply(fine.work.data());
    coarse.force_residuals();
  }

  /// Adds the change of the coarse values since restrict_problem() to the fine ones.
  void correct_values()
  {
    for (unsigned int i = 0; i < coarse.n_nodes(); ++i)
      assign(restricted[i], 1, coarse.values[i], -1, restricted[i]);
    corrections.apply();
    for (unsigned int m = fine.tableau.first_unknown; m < fine.n_nodes(); ++m)
      transfer.prolongate_and_add(scratch[m], fine.values[m]);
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
  Level<VectorType> &coarse, &fine;
  /// The coarse values as they were restricted.
  std::vector<VectorType> restricted;
  /// Coarse in space, at the fine nodes.
  std::vector<VectorType> scratch;
  NodeRestriction<VectorType> values_down, residuals_down;
  Combination<VectorType> corrections;
};
} // namespace pintoc::internal
