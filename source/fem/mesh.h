#pragma once

#include <pintoc/fem/finite_element_backend.h>

#include <deal.II/distributed/shared_tria.h>
#include <deal.II/distributed/tria.h>

#include "base/collective.h"
#include "base/text.h"
#include "fem/periodic_faces.h"

namespace pintoc::internal
{
template <int dim>
void refine_region(const ScalarField &region, dealii::Triangulation<dim> &mesh, MPI_Comm space)
{
  double n_flagged = 0;
  const auto flag = [&]
  {
    for (const auto &cell : mesh.active_cell_iterators())
    {
      // Every rank knows all cells of a one-dimensional mesh, and must flag them alike.
      if (dim > 1 && !cell->is_locally_owned())
        continue;
      bool inside = region(as_position(cell->center()), 0) > 0;
      for (const unsigned int v : cell->vertex_indices())
        inside = inside || region(as_position(cell->vertex(v)), 0) > 0;
      if (inside)
      {
        cell->set_refine_flag();
        ++n_flagged;
      }
    }
  };
  fail_together<ExcInput>(space, flag);
  constexpr double max_new_cells = 1e7;
  n_flagged = sum_over(space, n_flagged);
  AssertThrow(n_flagged > 0,
              ExcInput("Space/Refined region: it holds no centre or vertex of a cell."));
  AssertThrow(n_flagged * (1 << dim) <= max_new_cells * size_of(space),
              ExcInput("Space/Local refinements: they make more than 10^7 cells for each rank."));
  mesh.execute_coarsening_and_refinement();
}

/**
 * The mesh of a level. Each is built anew, since deal.II's coarsening sequence drops periodicity.
 * With local refinement it is the finest mesh, coarsened, so that the levels are nested and the
 * finest does not depend on the others.
 */
template <int dim>
std::shared_ptr<dealii::Triangulation<dim>>
make_mesh(MPI_Comm space, const FiniteElementProblem<dim> &problem,
          const FiniteElementSettings &settings, const unsigned int refinements)
{
  std::shared_ptr<dealii::Triangulation<dim>> mesh;
  // p4est has no intervals.
  if constexpr (dim == 1)
    mesh = std::make_shared<dealii::parallel::shared::Triangulation<1>>(
      space, dealii::Triangulation<1>::none, false,
      dealii::parallel::shared::Triangulation<1>::partition_zorder);
  else
    mesh = std::make_shared<dealii::parallel::distributed::Triangulation<dim>>(space);
  problem.mesh(*mesh);
  if (!problem.boundary.periodic.empty())
    mesh->add_periodicity(periodic_faces(*mesh, problem.boundary));

  const unsigned int finest =
    settings.local_refinements == 0 ? refinements : settings.refinements.back();
  mesh->refine_global(finest);
  for (unsigned int k = 0; k < settings.local_refinements; ++k)
    refine_region(problem.refined_region, *mesh, space);
  for (unsigned int k = refinements; k < finest; ++k)
  {
    for (const auto &cell : mesh->active_cell_iterators())
      if (dim == 1 || cell->is_locally_owned())
        cell->set_coarsen_flag();
    mesh->execute_coarsening_and_refinement();
  }
  return mesh;
}
} // namespace pintoc::internal
