#pragma once

#include "fem/element_space.h"

namespace pintoc::internal
{
/// Evaluates an ElementSpace's functions at fixed positions. It is collective in space.
template <int dim>
class ElementProbe
{
public:
  /// Throws ExcInput for a position outside the mesh.
  ElementProbe(std::shared_ptr<const ElementSpace<dim>> given,
               const std::vector<Position> &positions)
    : space(std::move(given)), finds(positions.size())
  {
    for (const auto &cell : space->dofs.active_cell_iterators())
      if (cell->is_locally_owned())
        look_into(cell, positions);

    // A parabola misses the true boundary by a little, and a user's digits any that is slanted.
    const double tolerance = space->geometry->is_curved() ? 1e-2 : 1e-4;
    MPI_Comm ranks = space->dofs.get_communicator();
    for (std::size_t p = 0; p < positions.size(); ++p)
    {
      const double nearest = -max_over(ranks, -finds[p].distance);
      AssertThrow(nearest <= tolerance, ExcInput(probe_outside(p, positions[p], dim)));
      const double rank = rank_in(ranks);
      if (max_over(ranks, finds[p].distance == nearest ? rank : -1) != rank)
        finds[p].dofs.clear();
    }
  }

  std::vector<double> operator()(const DistributedVector &vector) const
  {
    const DistributedVector ghosted = space->with_ghosts(vector);
    const dealii::FiniteElement<dim> &fe = space->dofs.get_fe();
    std::vector<double> values(finds.size() * fe.n_components());
    for (std::size_t p = 0; p < finds.size(); ++p)
      for (unsigned int i = 0; i < finds[p].dofs.size(); ++i)
        values[p * fe.n_components() + fe.system_to_component_index(i).first] +=
          fe.shape_value(i, finds[p].unit) * ghosted(finds[p].dofs[i]);
    MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, MPI_SUM,
                  space->dofs.get_communicator());
    return values;
  }

private:
  /// The best cell so far for one position.
  struct Find
  {
    double distance = HUGE_VAL;
    dealii::Point<dim> unit;
    std::vector<dealii::types::global_dof_index> dofs;
  };

  /// Newton's method on the cell's map. The result is not finite if that fails.
  dealii::Point<dim> unit_coordinates(const std::vector<dealii::Point<dim>> &nodes,
                                      const dealii::Tensor<1, dim> &target) const
  {
    const dealii::FiniteElement<dim> &map = *space->geometry->element;
    dealii::Point<dim> unit;
    for (unsigned int d = 0; d < dim; ++d)
      unit[d] = 0.3;
    for (unsigned int iteration = 0; iteration < 30 && unit.norm() < 10; ++iteration)
    {
      dealii::Tensor<1, dim> miss = target - nodes[0];
      dealii::Tensor<2, dim> jacobian;
      for (unsigned int n = 1; n < nodes.size(); ++n)
      {
        miss -= map.shape_value(n, unit) * (nodes[n] - nodes[0]);
        jacobian += outer_product(nodes[n] - nodes[0], map.shape_grad(n, unit));
      }
      if (determinant(jacobian) == 0)
        break;
      const dealii::Tensor<1, dim> step = invert(jacobian) * miss;
      unit += step;
      if (step.norm() < 1e-9)
        return unit;
    }
    unit[0] = HUGE_VAL;
    return unit;
  }

  void look_into(const typename dealii::DoFHandler<dim>::active_cell_iterator &cell,
                 const std::vector<Position> &positions)
  {
    const dealii::Point<dim> origin = space->geometry->origin_of(*cell);
    const std::vector<dealii::Point<dim>> nodes = space->geometry->nodes(cell, origin);
    double reach = 0;
    for (const dealii::Point<dim> &node : nodes)
      reach = std::max(reach, 1.2 * node.distance(nodes[0]));
    for (std::size_t p = 0; p < positions.size(); ++p)
    {
      dealii::Point<dim> target;
      for (unsigned int d = 0; d < dim; ++d)
        target[d] = positions[p][d] - origin[d];
      if (finds[p].distance <= 0 || target.distance(nodes[0]) > reach)
        continue;
      const dealii::Point<dim> unit = unit_coordinates(nodes, target);
      if (const double distance = distance_outside(unit, space->geometry->is_simplex);
          distance < finds[p].distance)
      {
        finds[p] = {distance, unit,
                    std::vector<dealii::types::global_dof_index>(cell->get_fe().n_dofs_per_cell())};
        cell->get_dof_indices(finds[p].dofs);
      }
    }
  }

  std::shared_ptr<const ElementSpace<dim>> space;
  std::vector<Find> finds;
};
} // namespace pintoc::internal
