#pragma once

#include <pintoc/fem/finite_element_backend.h>

#include "fem/boundary_conditions.h"
#include "fem/cell_geometry.h"
#include "space/components.h"

namespace pintoc::internal
{
/// A checked FiniteElementProblem, in which `components` and `component_boundaries` are spelt out.
template <int dim>
struct ElementProblem : FiniteElementProblem<dim>
{
  using Ids = std::set<BoundaryConditions::Id>;

  /// Throws ExcInput.
  explicit ElementProblem(const FiniteElementProblem<dim> &given) : FiniteElementProblem<dim>(given)
  {
    AssertThrow(this->mesh, ExcMissingFunction("mesh"));
    for (const ScalarField *field : {&this->diffusivity, &this->refined_region})
      AssertThrow(field->is_zero() || !field->depends_on_time,
                  ExcInput(field->name + ": it must not depend on time."));
    complete_components();
    look_at_mesh();
    complete_boundaries();
  }

  /// Keeps the mesh. Throws ExcInput unless the same unknowns serve the @p other problem.
  void take_coefficients_of(const FiniteElementProblem<dim> &other)
  {
    const std::vector<BoundaryConditions> before = this->component_boundaries;
    this->boundary = other.boundary;
    this->diffusivity = other.diffusivity;
    this->reaction = other.reaction;
    this->components = other.components;
    this->component_boundaries = other.component_boundaries;
    this->typical_state = other.typical_state;
    complete_components();
    complete_boundaries();
    const auto constrain_alike = [](const BoundaryConditions &a, const BoundaryConditions &b)
    {
      return a.periodic == b.periodic &&
             std::equal(a.dirichlet.begin(), a.dirichlet.end(), b.dirichlet.begin(),
                        b.dirichlet.end(),
                        [](const auto &x, const auto &y) { return x.first == y.first; });
    };
    AssertThrow(std::equal(before.begin(), before.end(), this->component_boundaries.begin(),
                           this->component_boundaries.end(), constrain_alike),
                ExcInput("BoundaryConditions::dirichlet: with other coefficients, the components "
                         "and their Dirichlet and periodic parts must stay the same."));
  }

  /// Leaves y_t = Laplace y, with no flux through the boundary.
  void reduce_to_diffusion(const bool keeps_dirichlet_parts)
  {
    this->components.assign(this->components.size(), {});
    this->reaction = {};
    diffusion_exponent = nullptr;
    for (BoundaryConditions &conditions : this->component_boundaries)
    {
      conditions.robin.clear();
      conditions.neumann.clear();
      conditions.fluxes.clear();
      if (!keeps_dirichlet_parts)
        conditions.dirichlet.clear();
    }
  }

  /// For each component, the ids that may take a flux: among the given ones, or else among all.
  std::vector<Ids> flux_ids(const std::vector<unsigned int> &given) const
  {
    std::vector<Ids> result;
    Ids of_any;
    for (std::size_t k = 0; k < this->components.size(); ++k)
    {
      Ids &ids = result.emplace_back(is_immobile(k)  ? Ids()
                                     : given.empty() ? boundary_ids
                                                     : Ids(given.begin(), given.end()));
      for (const auto &entry : this->component_boundaries[k].dirichlet)
        ids.erase(entry.first);
      for (const auto &[first, second] : this->boundary.periodic)
        for (const auto id : {first, second})
          ids.erase(id);
      of_any.insert(ids.begin(), ids.end());
    }
    for (const unsigned int id : given)
      AssertThrow(of_any.count(id) > 0 && boundary_ids.count(id) > 0,
                  ExcInput(text("boundary_weights(ids): ", id,
                                boundary_ids.count(id) > 0 ? " has no Neumann or Robin condition."
                                                           : " is not in the mesh.")));
    AssertThrow(
      !of_any.empty(),
      ExcInput(
        "Discretization::boundary_weights(): it needs a Neumann or Robin condition somewhere."));
    return result;
  }

  Ids boundary_ids;
  std::shared_ptr<const CellGeometry<dim>> geometry;

  /// If it is set, each diffusivity has the factor exp(u), for this u on the space at hand.
  std::shared_ptr<const DistributedVector> diffusion_exponent;

private:
  bool is_immobile(const std::size_t k) const
  {
    return this->components.size() > 1 && internal::is_immobile(this->components[k]);
  }

  void complete_components()
  {
    const Coefficient single = Coefficient::of_field(this->diffusivity);
    AssertThrow(
      this->components.empty() || (single.is_constant() && single.at({}, 0) == 1),
      ExcInput("FiniteElementProblem::diffusivity: it has no effect beside the components."));
    if (this->components.empty())
      this->components.emplace_back().diffusivity = single;
    this->components = checked_components(this->components, dim);
  }

  void look_at_mesh()
  {
    dealii::Triangulation<dim> coarse;
    this->mesh(coarse);
    const auto ids = coarse.get_boundary_ids();
    boundary_ids.insert(ids.begin(), ids.end());
    const auto &shapes = coarse.get_reference_cells();
    AssertThrow(shapes.size() == 1 && (shapes[0].is_hyper_cube() || shapes[0].is_simplex()),
                ExcInput("FiniteElementProblem::mesh: its cells must all be quadrilaterals, "
                         "hexahedra, triangles or tetrahedra."));
    const auto *from_file = this->mesh.template target<MeshFromFile<dim>>();
    geometry = std::make_shared<CellGeometry<dim>>(
      !shapes[0].is_hyper_cube(), from_file == nullptr ? nullptr : from_file->bulges,
      from_file == nullptr ? nullptr : from_file->straight);
    if (!this->is_axisymmetric)
      return;
    AssertThrow(dim < 3, ExcInput("FiniteElementProblem::is_axisymmetric: a body of revolution has "
                                  "the problem's dimension 1 or 2."));
    for (const auto &cell : coarse.active_cell_iterators())
      for (const unsigned int v : cell->vertex_indices())
        AssertThrow(
          cell->vertex(v)[0] >= -1e-9 * cell->minimum_vertex_distance(),
          ExcInput(text(
            "FiniteElementProblem::is_axisymmetric: x is the radius, but the domain reaches x = ",
            cell->vertex(v)[0], ".")));
  }

  void complete_boundaries()
  {
    std::vector<BoundaryConditions> &all = this->component_boundaries;
    AssertThrow(
      all.empty() || all.size() == this->components.size(),
      ExcInput(
        "FiniteElementProblem::component_boundaries: it needs an entry for each component."));
    all.resize(this->components.size(), this->boundary);
    for (std::size_t k = 0; k < all.size(); ++k)
    {
      if (is_immobile(k) && all[k].elsewhere != BoundaryType::periodic)
        all[k].elsewhere = BoundaryType::neumann;
      all[k] = completed(all[k], boundary_ids);
      AssertThrow(
        all[k].periodic == all[0].periodic,
        ExcInput("BoundaryConditions::periodic: it must be the same for all components."));
    }
    this->boundary = all[0];
  }
};
} // namespace pintoc::internal
