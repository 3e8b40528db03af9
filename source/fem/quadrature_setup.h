#pragma once

#include <deal.II/fe/fe_nothing.h>
#include <deal.II/fe/fe_values.h>

#include "fem/batch_fields.h"
#include "fem/cell_entries.h"
#include "fem/element_space.h"

#include <numeric>

namespace pintoc::internal
{
/// Makes the quadratures of an ElementSpace, and keeps them. It is collective in space.
template <int dim>
class QuadratureSetup
{
public:
  using Quadratures = std::vector<std::shared_ptr<const CellQuadrature>>;

  /// With an @p exponent u, diffusion terms get the factor exp(u).
  explicit QuadratureSetup(const std::shared_ptr<const ElementSpace<dim>> &given,
                           const std::shared_ptr<const DistributedVector> &exponent = nullptr)
    : space(given), indices(space->dofs.get_fe().n_dofs_per_cell())
  {
    std::vector<dealii::types::global_dof_index> all;
    for (const auto &cell : space->dofs.active_cell_iterators())
      if (cell->is_locally_owned())
      {
        cell->get_dof_indices(indices);
        std::copy_if(indices.begin(), indices.end(), std::back_inserter(all),
                     [&](const auto index) { return !space->partitioner->in_local_range(index); });
      }
    dealii::IndexSet in_cells = space->index_set(std::move(all));
    in_cells.add_indices(space->dofs.locally_owned_dofs());
    entries = std::make_shared<CellEntries>(
      *space->partitioner, in_cells,
      std::shared_ptr<const dealii::AffineConstraints<double>>(space, &space->continuity));
    if (exponent)
      entries->spread(*exponent, ghosted_exponent);
  }

  /// On all cells, or on the faces with an @p id, which take several. Throws ExcInput.
  const Quadratures &on(const std::optional<BoundaryConditions::Id> id)
  {
    const auto [entry, is_new] = known.try_emplace(id);
    Quadratures &list = entry->second;
    if (is_new)
      fail_together<ExcInput>(communicator_of(space->dofs),
                              [&] { list = id ? on_faces(*id) : on_cells(); });
    return list;
  }

  std::shared_ptr<const CellEntries> entries;

private:
  using Cell = typename dealii::DoFHandler<dim>::active_cell_iterator;
  static constexpr std::size_t width = CellQuadrature::width;

  std::shared_ptr<CellQuadrature> begin_quadrature(const std::size_t n_points,
                                                   const std::size_t n_shapes) const
  {
    auto result = std::make_shared<CellQuadrature>();
    result->dimension = dim;
    result->degree = space->base().degree;
    result->n_components = space->n_components();
    result->n_points = n_points;
    result->n_shapes = n_shapes;
    return result;
  }

  /// The first cell of a batch fills all its places.
  void add_cell(const Cell &cell, const dealii::FEValuesBase<dim> &geometry,
                const std::vector<unsigned int> &shapes, CellQuadrature &rule)
  {
    const std::size_t batch = rule.n_cells / width, lane = rule.n_cells++ % width,
                      size = rule.batch_size();
    const auto put =
      [&](auto &array, const std::size_t per_batch, const std::size_t row, const auto &value)
    {
      array.resize((batch + 1) * per_batch);
      std::fill_n(array.data() + batch * per_batch + row * width + lane, lane == 0 ? width : 1,
                  value);
    };
    cell->get_dof_indices(indices);
    for (unsigned int k = 0; k < rule.n_components; ++k)
      for (unsigned int i = 0; i < shapes.size(); ++i)
        put(rule.entries, rule.n_components * shapes.size() * width, k * shapes.size() + i,
            entries->partitioner->global_to_local(indices[space->index_of(k, shapes[i])]));

    const dealii::Point<dim> origin = space->geometry->origin_of(*cell);
    rule.weights.resize((batch + 1) * size);
    for (unsigned int q = 0; q < rule.n_points; ++q)
    {
      AssertThrow(geometry.JxW(q) > 0, ExcInput(text("FiniteElementProblem::mesh: the cell at (",
                                                     cell->center(), ") is twisted or flat.")));
      const dealii::Point<dim> point = origin + geometry.quadrature_point(q);
      rule.weights[batch * size + q * width + lane] = geometry.JxW(q) * space->circumference(point);
      put(rule.positions, size, q, as_position(point));
      put(rule.materials, size, q, cell->material_id());
      for (unsigned int d = 0; !rule.slopes.empty() && d < dim * dim; ++d)
        put(rule.inverse_jacobians, size * dim * dim, d * rule.n_points + q,
            geometry.inverse_jacobian(q)[d / dim][d % dim]);
    }
  }

  Quadratures on_cells()
  {
    using namespace dealii;
    const FiniteElement<dim> &fe = space->base();
    const Quadrature<dim> gauss = space->template gauss_rule<dim>();
    const auto rule = begin_quadrature(gauss.size(), fe.n_dofs_per_cell());
    std::vector<unsigned int> shapes(fe.n_dofs_per_cell());
    std::iota(shapes.begin(), shapes.end(), 0);
    rule->slopes.resize(dim * gauss.size() * shapes.size());
    for (unsigned int q = 0; q < gauss.size(); ++q)
      for (const unsigned int i : shapes)
      {
        rule->values.push_back(fe.shape_value(i, gauss.point(q)));
        const Tensor<1, dim> gradient = fe.shape_grad(i, gauss.point(q));
        for (unsigned int d = 0; d < dim; ++d)
          rule->slopes[(d * gauss.size() + q) * shapes.size() + i] = gradient[d];
      }

    const auto cells = space->dofs.active_cell_iterators();
    const std::size_t room =
      gauss.size() *
      (width + std::count_if(cells.begin(), cells.end(),
                             [](const Cell &cell) { return cell->is_locally_owned(); }));
    rule->positions.reserve(room);
    rule->inverse_jacobians.reserve(room * dim * dim);
    const FE_Nothing<dim> nothing(fe.reference_cell());
    FEValues<dim> geometry(*space->mapping, nothing, gauss,
                           update_inverse_jacobians | update_quadrature_points | update_JxW_values);
    for (const Cell &cell : cells)
      if (cell->is_locally_owned())
      {
        geometry.reinit(typename Triangulation<dim>::cell_iterator(cell));
        add_cell(cell, geometry, shapes, *rule);
      }
    if (ghosted_exponent.size() > 0)
      add_diffusion_factors(*rule);
    return {rule};
  }

  void add_diffusion_factors(CellQuadrature &rule) const
  {
    BatchField exponent;
    for (std::size_t batch = 0; batch < rule.n_batches(); ++batch)
    {
      exponent.move_to({&rule, batch}, ghosted_exponent.begin());
      for (std::size_t k = 0; k < rule.n_components; ++k)
      {
        const double *values = exponent.value(k);
        std::transform(values, values + rule.batch_size(),
                       std::back_inserter(rule.diffusion_factors),
                       [](const double u) { return std::exp(u); });
      }
    }
  }

  /// Faces share a quadrature if their shapes have the same values at its points.
  Quadratures on_faces(const BoundaryConditions::Id id)
  {
    using namespace dealii;
    FEFaceValues<dim> geometry(*space->mapping, space->base(),
                               space->template gauss_rule<dim - 1>(),
                               update_values | update_quadrature_points | update_JxW_values);
    std::map<std::vector<double>, std::shared_ptr<CellQuadrature>> by_values;
    Quadratures list;
    for (const Cell &cell : space->dofs.active_cell_iterators())
      for (const unsigned int f : cell->face_indices())
        if (cell->is_locally_owned() && cell->at_boundary(f) && cell->face(f)->boundary_id() == id)
        {
          geometry.reinit(typename Triangulation<dim>::cell_iterator(cell), f);
          const std::vector<unsigned int> shapes = space->shapes_on_face(f);
          std::vector<double> values;
          for (const unsigned int q : geometry.quadrature_point_indices())
            for (const unsigned int i : shapes)
              values.push_back(geometry.shape_value(i, q));
          std::shared_ptr<CellQuadrature> &rule = by_values[values];
          if (!rule)
          {
            list.push_back(rule = begin_quadrature(geometry.n_quadrature_points, shapes.size()));
            rule->values = values;
          }
          add_cell(cell, geometry, shapes, *rule);
        }
    return list;
  }

  const std::shared_ptr<const ElementSpace<dim>> space;
  std::vector<dealii::types::global_dof_index> indices;
  std::map<std::optional<BoundaryConditions::Id>, Quadratures> known;
  DistributedVector ghosted_exponent;
};
} // namespace pintoc::internal
