#pragma once

#include <pintoc/fem/finite_element_backend.h>

#include <deal.II/distributed/shared_tria.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_tools.h>

#include "base/collective.h"
#include "base/text.h"

namespace pintoc::internal
{
template <int dim>
Position as_position(const dealii::Point<dim> &point)
{
  Position position{};
  for (unsigned int d = 0; d < dim; ++d)
    position[d] = point[d];
  return position;
}

/// The matching coarse faces of all periodic pairs, in a Triangulation or a DoFHandler.
template <typename Mesh>
auto periodic_faces(const Mesh &mesh, const BoundaryConditions &conditions)
{
  constexpr int dim = Mesh::dimension;
  const auto centre_of = [&](const BoundaryConditions::Id id)
  {
    dealii::Tensor<1, dim> sum;
    unsigned int count = 0;
    for (const auto &cell : mesh.get_triangulation().cell_iterators_on_level(0))
      for (const auto &face : cell->face_iterators())
        if (face->at_boundary() && face->boundary_id() == id)
        {
          sum += face->center();
          ++count;
        }
    return std::pair(sum / count, count);
  };

  std::vector<dealii::GridTools::PeriodicFacePair<typename Mesh::cell_iterator>> faces;
  for (const auto &[first, second] : conditions.periodic)
  {
    const auto [from, n_faces] = centre_of(first);
    const auto [to, n_partners] = centre_of(second);
    const dealii::Tensor<1, dim> offset = to - from;
    unsigned int direction = 0;
    for (unsigned int d = 1; d < dim; ++d)
      if (std::abs(offset[d]) > std::abs(offset[direction]))
        direction = d;
    const std::size_t expected = faces.size() + n_faces;
    try
    {
      if (n_faces == n_partners)
        dealii::GridTools::collect_periodic_faces(mesh, first, second, direction, faces, offset);
    }
    catch (const dealii::ExceptionBase &)
    {
      faces.clear();
    }
    AssertThrow(faces.size() == expected,
                ExcInput(text("Domain/Periodic pairs: the faces with boundary id ", second,
                              " are not a translated copy of those with id ", first, ".")));
  }
  return faces;
}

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
