#pragma once

#include <pintoc/base/trajectory.h>
#include <pintoc/internal/step/node_transfer.h>

#include <deque>
#include <map>

namespace pintoc::internal
{
/// One step of a stored trajectory on every level.
template <typename VectorType>
class RestrictedStep
{
public:
  /// Refers to @p finest. @p hierarchy has all its levels and transfers.
  RestrictedStep(const Hierarchy<VectorType> &hierarchy, const std::vector<Collocation> &rules,
                 const Trajectory<VectorType> &finest)
    : finest(finest), coarse(rules.size() - 1), scratch(rules.size() - 1)
  {
    for (unsigned int l = 0; l + 1 < rules.size(); ++l)
    {
      coarse[l] = make_vectors(rules[l].size(), hierarchy.equations[l].reinit_vector);
      scratch[l] = make_vectors(rules[l + 1].size(), hierarchy.equations[l].reinit_vector);
      restrictions.emplace_back(
        hierarchy.transfers[l].restrict_solution,
        interpolation_matrix({rules[l + 1], Direction::forward}, {rules[l], Direction::forward}), 0,
        scratch[l], coarse[l]);
    }
  }

  /// On a coarse level, it must be a node of the latest step that was restricted or recalled.
  const VectorType &operator[](const TimePoint &point) const
  {
    return point.level < coarse.size() ? coarse[point.level][point.node] : finest[point];
  }

  /// If it @p keeps the coarsest values, recall_coarsest() can bring them back.
  void restrict_step(const unsigned int step, const bool keeps)
  {
    for (unsigned int l = coarse.size(); l-- > 0;)
      restrictions[l].apply(&(*this)[{0, step, 0, l + 1}]);
    if (keeps)
      kept[step] = coarse[0];
  }

  void recall_coarsest(const unsigned int step)
  {
    for (unsigned int m = 0; m < coarse[0].size(); ++m)
      assign(coarse[0][m], kept.at(step)[m]);
  }

  const Trajectory<VectorType> &finest;

private:
  std::vector<std::vector<VectorType>> coarse, scratch;
  std::deque<NodeRestriction<VectorType>> restrictions;
  std::map<unsigned int, std::vector<VectorType>> kept;
};
} // namespace pintoc::internal
