#pragma once

#include <deal.II/multigrid/mg_transfer_global_coarsening.h>

#include "base/vector_operations.h"
#include "fem/element_space.h"

#include <deque>

namespace pintoc::internal
{
/**
 * deal.II's two-level transfers, chained through a sequence of spaces from coarse to fine.
 * Neighbours in it differ by one refinement or in their degree.
 */
template <int dim>
class ElementTransfer
{
public:
  using Spaces = std::vector<std::shared_ptr<const ElementSpace<dim>>>;

  ElementTransfer(SpaceTimeCommunicator ranks, const Spaces &spaces)
    : ranks(std::move(ranks)), spaces(spaces)
  {
    for (std::size_t k = 0; k < spaces.size(); ++k)
    {
      vectors.push_back(spaces[k]->vector());
      if (k == 0)
        continue;
      const ElementSpace<dim> &coarse = *spaces[k - 1], &fine = *spaces[k];
      if (coarse.mesh == fine.mesh)
        links.emplace_back().reinit_polynomial_transfer(fine.dofs, coarse.dofs, fine.homogeneous,
                                                        coarse.homogeneous);
      else
        links.emplace_back().reinit_geometric_transfer(fine.dofs, coarse.dofs, fine.homogeneous,
                                                       coarse.homogeneous);
    }
  }

  void prolongate_and_add(const DistributedVector &coarse, DistributedVector &fine)
  {
    for (std::size_t k = 0; k < links.size(); ++k)
    {
      fill(vectors[k + 1], 0);
      links[k].prolongate_and_add(vectors[k + 1], k == 0 ? coarse : vectors[k]);
      spaces[k + 1]->homogeneous.set_zero(vectors[k + 1]);
    }
    assign(fine, 1, fine, 1, vectors.back());
  }

  void restrict_residual(const DistributedVector &fine, DistributedVector &coarse)
  {
    for (std::size_t k = links.size(); k-- > 0;)
    {
      DistributedVector &result = k == 0 ? coarse : vectors[k];
      fill(result, 0);
      links[k].restrict_and_add(result, k + 1 == links.size() ? fine : vectors[k + 1]);
      spaces[k]->homogeneous.set_zero(result);
    }
  }

  void restrict_solution(const DistributedVector &fine, DistributedVector &coarse)
  {
    assign(vectors.back(), fine);
    for (std::size_t k = links.size(); k-- > 0;)
    {
      spaces[k + 1]->distribute(vectors[k + 1]);
      links[k].interpolate(vectors[k], vectors[k + 1]);
      spaces[k]->continuity.set_zero(vectors[k]);
    }
    assign(coarse, vectors.front());
  }

private:
  SpaceTimeCommunicator ranks;
  Spaces spaces;
  std::deque<dealii::MGTwoLevelTransfer<dim, DistributedVector>> links;
  std::vector<DistributedVector> vectors;
};
} // namespace pintoc::internal
