#pragma once

#include <pintoc/fem/finite_element_backend.h>
#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/base/text.h>

#include <deal.II/distributed/shared_tria.h>
#include <deal.II/distributed/tria.h>

#include "fem/element_problem.h"
#include "fem/mesh_size.h"
#include "fem/periodic_faces.h"
#include "fem/simplex_refinement.h"

namespace pintoc::internal
{
/// Refuses to split each edge of a cell into so many that rounding would distort the pieces.
template <int dim>
void check_resolution(const dealii::CellAccessor<dim> &cell, const double pieces,
                      const char *parameter)
{
  const Position centre = as_position(cell.center());
  for (unsigned int d = 0; d < dim; ++d)
  {
    // Each coordinate is rounded by itself, so a thin cell may lie far along its long side.
    const dealii::Tensor<1, dim> edge =
      cell.vertex(cell.n_vertices() == 1U << dim ? 1U << d : d + 1) - cell.vertex(0);
    bool resolved = false;
    for (unsigned int c = 0; c < dim; ++c)
      resolved = resolved || std::abs(edge[c]) / pieces > rounding_at({centre[c]});
    AssertThrow(resolved, ExcInput(text(parameter, ": the cells at ", place_text(centre, dim),
                                        " are too small for double precision at that distance from "
                                        "the origin. Move the domain closer to it.")));
  }
}

template <int dim>
void check_refinements(const dealii::Triangulation<dim> &coarse,
                       const FiniteElementSettings &settings)
{
  const auto [refinements, degree] = settings.levels().back();
  const double pieces = std::ldexp(1, static_cast<int>(refinements));
  check_unknowns(coarse.n_cells(0) * std::pow(pieces * degree, dim));
  for (const auto &cell : coarse.cell_iterators_on_level(0))
    check_resolution(*cell, pieces, "FiniteElementSettings::refinements");
}

/// Each pass is forecast to the end, so that a mesh above the limit is refused while it is small.
template <int dim>
void refine_region(const ScalarField &region, const unsigned int passes,
                   dealii::Triangulation<dim> &mesh, MPI_Comm space)
{
  const auto total = [&](const double local) { return dim == 1 ? local : sum_over(space, local); };
  const auto n_before = static_cast<double>(mesh.n_global_active_cells());
  for (unsigned int pass = 0; pass < passes; ++pass)
  {
    std::vector<typename dealii::Triangulation<dim>::active_cell_iterator> flagged;
    const auto corners = [&](const double index)
    {
      CellCorners result{};
      for (const unsigned int v : dealii::GeometryInfo<dim>::vertex_indices())
        result[v] = as_position(flagged[static_cast<std::size_t>(index)]->vertex(v));
      return result;
    };
    double to_come = 0;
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
          check_resolution(*cell, 2, "FiniteElementSettings::local_refinements");
          cell->set_refine_flag();
          flagged.push_back(cell);
        }
      }
      to_come = forecast_added_cells({dim, static_cast<double>(flagged.size()), corners}, 0,
                                     passes - pass, region);
    };
    fail_together<ExcInput>(space, flag);
    AssertThrow(
      on_any_rank(space, !flagged.empty()),
      ExcInput("FiniteElementProblem::refined_region: it holds no centre or vertex of a cell."));
    check_added_cells(static_cast<double>(mesh.n_global_active_cells()) - n_before + total(to_come),
                      size_of(space));
    mesh.execute_coarsening_and_refinement();
  }
}

/// p4est has no simplices, so each rank holds all cells, and works on those that it owns.
template <int dim>
std::shared_ptr<dealii::Triangulation<dim>>
make_simplex_mesh(MPI_Comm space, const ElementProblem<dim> &problem,
                  const FiniteElementSettings &settings, const unsigned int refinements)
{
  using Shared = dealii::parallel::shared::Triangulation<dim>;
  check_simplex_settings(settings.degrees.back(), settings.local_refinements);
  dealii::Triangulation<dim> whole;
  problem.mesh(whole);
  check_refinements(whole, settings);
  if constexpr (dim > 1)
    for (unsigned int k = 0; k < refinements; ++k)
      SimplexRefinement<dim>::refine(whole);
  auto partition = Shared::partition_zorder;
#ifdef DEAL_II_WITH_METIS
  if (whole.n_active_cells() >= 16 * size_of(space))
    partition = Shared::partition_metis;
#endif
  // Periodic constraints need the far side's cells.
  auto mesh = std::make_shared<Shared>(space, dealii::Triangulation<dim>::none,
                                       problem.boundary.periodic.empty(), partition);
  mesh->copy_triangulation(whole);
  return mesh;
}

/**
 * The mesh of a level. Each is built anew, since deal.II's coarsening sequence drops periodicity.
 * With local refinement it is the finest mesh, coarsened, so that the levels are nested and the
 * finest does not depend on the others.
 */
template <int dim>
std::shared_ptr<dealii::Triangulation<dim>>
make_mesh(MPI_Comm space, const ElementProblem<dim> &problem, const FiniteElementSettings &settings,
          const unsigned int refinements)
{
  if (problem.geometry->is_simplex)
    return make_simplex_mesh(space, problem, settings, refinements);
  std::shared_ptr<dealii::Triangulation<dim>> mesh;
  // p4est has no intervals.
  if constexpr (dim == 1)
    mesh = std::make_shared<dealii::parallel::shared::Triangulation<1>>(
      space, dealii::Triangulation<1>::none, false,
      dealii::parallel::shared::Triangulation<1>::partition_zorder);
  else
    mesh = std::make_shared<dealii::parallel::distributed::Triangulation<dim>>(space);
  problem.mesh(*mesh);
  check_refinements(*mesh, settings);
  if (!problem.boundary.periodic.empty())
    mesh->add_periodicity(periodic_faces(*mesh, problem.boundary).first);

  const unsigned int finest =
    settings.local_refinements == 0 ? refinements : settings.refinements.back();
  mesh->refine_global(finest);
  refine_region(problem.refined_region, settings.local_refinements, *mesh, space);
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
