#pragma once

#include <deal.II/base/polynomial.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_nothing.h>
#include <deal.II/fe/fe_tools.h>
#include <deal.II/fe/fe_values.h>

#include "fem/cell_operator.h"
#include "fem/element_space.h"

/// The way from an ElementSpace to its CellOperator.
namespace pintoc::internal
{
/// The values or the slopes of the Lagrange polynomials of @p nodes, with a row for each point.
inline std::vector<double> lagrange_table(const dealii::Quadrature<1> &nodes,
                                          const dealii::Quadrature<1> &points,
                                          const unsigned int derivative)
{
  const auto basis = dealii::Polynomials::generate_complete_Lagrange_basis(nodes.get_points());
  std::vector<double> table, values(2);
  for (const dealii::Point<1> &point : points.get_points())
    for (const auto &polynomial : basis)
    {
      polynomial.value(point[0], values);
      table.push_back(values[derivative]);
    }
  return table;
}

/// Sets the weights of one cell. @p diffusivity gives kappa at a point.
template <int dim, typename Diffusivity>
void weigh_points(const ElementSpace<dim> &space, const dealii::FEValues<dim> &geometry,
                  const dealii::Point<dim> &origin, const Diffusivity &diffusivity, double *weights)
{
  for (const unsigned int q : geometry.quadrature_point_indices())
  {
    const auto put = [&](const double weight)
    { *std::exchange(weights, weights + kernels::CellBatches::width) = weight; };
    const dealii::Point<dim> point = origin + geometry.quadrature_point(q);
    const double volume = geometry.JxW(q) * space.circumference(point),
                 conductance = volume * diffusivity(point);
    put(volume);
    const auto &inverse = geometry.inverse_jacobian(q);
    for (unsigned int i = 0; i < dim; ++i)
      for (unsigned int j = 0; j <= i; ++j)
        put(conductance * (inverse[i] * inverse[j]));
  }
}

/// For one component on quadrilaterals or hexahedra. Collective in space; throws ExcInput.
template <int dim>
std::unique_ptr<CellOperator> make_cell_operator(const ElementSpace<dim> &space,
                                                 const std::shared_ptr<const CellEntries> &entries,
                                                 const Coefficient &diffusivity)
{
  using namespace dealii;
  constexpr std::size_t width = kernels::CellBatches::width;
  const FiniteElement<dim> &fe = space.dofs.get_fe();
  const QGauss<1> points(fe.degree + 1);
  const QGaussLobatto<1> nodes(fe.degree + 1);
  kernels::CellBatches cells;
  cells.dimension = dim;
  cells.n_points = points.size();
  cells.n_cell_points = fe.n_dofs_per_cell();
  cells.values = lagrange_table(nodes, points, 0);
  cells.slopes = lagrange_table(nodes, points, 1);
  cells.point_slopes = lagrange_table(points, points, 1);

  const FE_Nothing<dim> nothing;
  FEValues<dim> geometry(*space.mapping, nothing, QGauss<dim>(fe.degree + 1),
                         update_inverse_jacobians | update_quadrature_points | update_JxW_values);
  const std::vector<unsigned int> order =
    FETools::hierarchic_to_lexicographic_numbering<dim>(fe.degree);
  std::vector<types::global_dof_index> indices(order.size());
  const auto add_cells = [&]
  {
    std::size_t n_cells = 0;
    for (const auto &cell : space.dofs.active_cell_iterators())
    {
      if (!cell->is_locally_owned())
        continue;
      const std::size_t lane = n_cells % width, first = (n_cells++ - lane) * order.size();
      cells.entries.resize(first + width * order.size());
      cells.weights.resize(cells.entries.size() * cells.weights_per_point());
      cell->get_dof_indices(indices);
      for (std::size_t i = 0; i < order.size(); ++i)
        cells.entries[first + order[i] * width + lane] =
          entries->partitioner->global_to_local(indices[i]);
      geometry.reinit(typename Triangulation<dim>::cell_iterator(cell));
      const auto kappa = [&](const Point<dim> &point)
      {
        const double value = diffusivity.at({as_position(point), cell->material_id()}, 0);
        AssertThrow(
          value >= 0 && value < HUGE_VAL,
          ExcInput(text(diffusivity.name, ": it is ", value < 0 ? "negative" : "not finite", " at ",
                        place_text(as_position(point), dim), ".")));
        return value;
      };
      weigh_points(space, geometry, space.geometry->origin_of(*cell), kappa,
                   cells.weights.data() + first * cells.weights_per_point() + lane);
    }
  };
  fail_together<ExcInput>(communicator_of(space.dofs), add_cells);
  return std::make_unique<CellOperator>(std::move(cells), entries);
}
} // namespace pintoc::internal
