#pragma once

#include <pintoc/internal/base/vector_operations.h>

#include <deal.II/multigrid/mg_transfer_global_coarsening.h>

#include "fem/sparse_transfer.h"

#include <deque>
#include <variant>

namespace pintoc::internal
{
/**
 * Two-level transfers, chained through a sequence of spaces from coarse to fine.
 * Neighbours in it differ by one refinement or in their degree.
 */
template <int dim>
class ElementTransfer
{
public:
  using Spaces = std::vector<std::shared_ptr<const ElementSpace<dim>>>;

  /// Sparse matrices take longer to set up, but are applied several times faster.
  ElementTransfer(SpaceTimeCommunicator ranks, const Spaces &spaces, const bool prefers_matrices)
    : ranks(std::move(ranks)), spaces(spaces)
  {
    for (std::size_t k = 0; k < spaces.size(); ++k)
    {
      vectors.push_back(spaces[k]->vector());
      if (k == 0)
        continue;
      const ElementSpace<dim> &coarse = *spaces[k - 1], &fine = *spaces[k];
      if (prefers_matrices || fine.geometry->is_simplex || fine.n_components() > 1 ||
          !suits_matrix_free(*fine.mesh))
        links.emplace_back(std::in_place_type<SparseTransfer<dim>>, fine, coarse);
      else if (auto &link = std::get<MatrixFree>(links.emplace_back()); coarse.mesh == fine.mesh)
        link.reinit_polynomial_transfer(fine.dofs, coarse.dofs, fine.homogeneous,
                                        coarse.homogeneous);
      else
        link.reinit_geometric_transfer(fine.dofs, coarse.dofs, fine.homogeneous,
                                       coarse.homogeneous);
    }
  }

  void prolongate_and_add(const DistributedVector &coarse, DistributedVector &fine)
  {
    for (std::size_t k = 0; k < links.size(); ++k)
    {
      fill(vectors[k + 1], 0);
      std::visit([&](auto &link)
                 { link.prolongate_and_add(vectors[k + 1], k == 0 ? coarse : vectors[k]); },
                 links[k]);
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
      const DistributedVector &source = k + 1 == links.size() ? fine : vectors[k + 1];
      std::visit([&](auto &link) { link.restrict_and_add(result, source); }, links[k]);
      spaces[k]->homogeneous.set_zero(result);
    }
  }

  void restrict_solution(const DistributedVector &fine, DistributedVector &coarse)
  {
    assign(vectors.back(), fine);
    for (std::size_t k = links.size(); k-- > 0;)
    {
      spaces[k + 1]->distribute(vectors[k + 1]);
      std::visit([&](auto &link) { link.interpolate(vectors[k], vectors[k + 1]); }, links[k]);
      spaces[k]->continuity.set_zero(vectors[k]);
    }
    assign(coarse, vectors.front());
  }

private:
  using MatrixFree = dealii::MGTwoLevelTransfer<dim, DistributedVector>;

  /**
   * deal.II's transfer numbers every cell that a uniform mesh of this depth would have, perhaps
   * with 32 bits, and spends time and memory on each number.
   */
  static bool suits_matrix_free(const dealii::Triangulation<dim> &mesh)
  {
    constexpr double always_cheap = 1 << 22, per_cell = 16;
    const double numbers =
      std::ldexp(mesh.n_global_coarse_cells(), static_cast<int>(dim * mesh.n_global_levels()));
    return numbers <= always_cheap + per_cell * static_cast<double>(mesh.n_global_active_cells()) &&
           numbers <
             static_cast<double>(std::numeric_limits<dealii::types::global_cell_index>::max());
  }

  SpaceTimeCommunicator ranks;
  Spaces spaces;
  std::deque<std::variant<MatrixFree, SparseTransfer<dim>>> links;
  std::vector<DistributedVector> vectors;
};
} // namespace pintoc::internal
