#pragma once

#include <pintoc/equation/hierarchy.h>
#include <pintoc/internal/base/combination.h>
#include <pintoc/internal/base/text.h>
#include <pintoc/internal/step/tableau.h>

namespace pintoc::internal
{
/// The hierarchy with an equation for each of @p n_levels, and all transfers filled in.
template <typename VectorType>
Hierarchy<VectorType> completed(Hierarchy<VectorType> hierarchy, const unsigned int n_levels)
{
  AssertThrow(hierarchy.transfers.size() + 1 == hierarchy.equations.size(),
              ExcInput(text("A hierarchy of ", hierarchy.equations.size(), " equation(s) needs ",
                            hierarchy.equations.size() - 1, " transfer(s), not ",
                            hierarchy.transfers.size(), ".")));
  const Equation<VectorType> finest = hierarchy.equations.back();
  hierarchy.equations.resize(n_levels, finest);
  hierarchy.transfers.resize(n_levels - 1);
  for (Transfer<VectorType> &transfer : hierarchy.transfers)
  {
    if (!transfer.prolongate_and_add && !transfer.restrict_residual && !transfer.restrict_solution)
    {
      transfer.prolongate_and_add = [](const VectorType &from, VectorType &to)
      { assign(to, 1, to, 1, from); };
      transfer.restrict_residual =
        transfer.restrict_solution = [](const VectorType &from, VectorType &to)
      { assign(to, from); };
    }
    AssertThrow(transfer.prolongate_and_add, ExcMissingFunction("prolongate_and_add"));
    AssertThrow(transfer.restrict_residual, ExcMissingFunction("restrict_residual"));
    AssertThrow(transfer.restrict_solution, ExcMissingFunction("restrict_solution"));
  }
  return hierarchy;
}

/**
 * Restricts a step's node values first in space, into `scratch`, and then in time. Nodes before
 * @p first count as zero on the fine side and are left alone on the coarse side.
 */
template <typename VectorType>
class NodeRestriction
{
public:
  NodeRestriction(typename Transfer<VectorType>::Function in_space, const Matrix &in_time,
                  const unsigned int first, std::vector<VectorType> &scratch,
                  std::vector<VectorType> &coarse)
    : in_space(std::move(in_space)), scratch(scratch)
  {
    for (unsigned int j = first; j < scratch.size(); ++j)
      if (std::any_of(in_time.begin() + first, in_time.end(),
                      [j](const std::vector<double> &row) { return row[j] != 0; }))
        needed.push_back(j);
    for (unsigned int i = first; i < coarse.size(); ++i)
    {
      interpolation.row(coarse[i]);
      for (const unsigned int j : needed)
        interpolation.plus(in_time[i][j], scratch[j]);
    }
  }

  /// @p fine points to the first of the fine nodes' vectors.
  void apply(const VectorType *fine)
  {
    for (const unsigned int j : needed)
      in_space(fine[j], scratch[j]);
    interpolation.apply();
  }

private:
  typename Transfer<VectorType>::Function in_space;
  std::vector<VectorType> &scratch;
  std::vector<unsigned int> needed;
  Combination<VectorType> interpolation;
};
} // namespace pintoc::internal
