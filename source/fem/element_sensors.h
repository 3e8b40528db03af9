#pragma once

#include <pintoc/internal/base/vector_operations.h>

#include <deal.II/base/bounding_box.h>

#include "fem/point_search.h"
#include "fem/quadrature_setup.h"
#include "space/place_text.h"
#include "space/shared_sensors.h"

namespace pintoc::internal
{
/**
 * Evaluates an ElementSpace's functions at fixed sites, each on the one rank that has its cell. It
 * is collective in space.
 */
template <int dim>
class ElementSensors
{
public:
  /// @p fixed are the local entries that carry no equation. Throws ExcOutsideDomain.
  ElementSensors(std::shared_ptr<const ElementSpace<dim>> given, std::vector<unsigned int> fixed,
                 const std::vector<Site> &sites)
    : space(std::move(given)), entries(QuadratureSetup<dim>(space).entries),
      fixed(std::move(fixed)), n_shapes(space->base().n_dofs_per_cell()),
      rows(sites.size(), elsewhere), sums(entries->partitioner), dual(space->vector())
  {
    check_components(sites, space->n_components());
    const std::vector<Find> finds = locate(sites);
    std::vector<dealii::types::global_dof_index> dofs(space->dofs.get_fe().n_dofs_per_cell());
    for (std::size_t s = 0; s < sites.size(); ++s)
    {
      if (std::isinf(finds[s].distance))
        continue;
      rows[s] = shapes.size() / n_shapes;
      finds[s].cell->get_dof_indices(dofs);
      for (unsigned int i = 0; i < n_shapes; ++i)
      {
        places.push_back(
          entries->partitioner->global_to_local(dofs[space->index_of(sites[s].component, i)]));
        shapes.push_back(space->base().shape_value(i, finds[s].unit));
      }
    }
  }

  void read(const DistributedVector &y, const std::vector<unsigned int> &chosen, double *values)
  {
    const double *spread = entries->spread(y, ghosted);
    std::fill_n(values, chosen.size(), 0.);
    for_each_term(chosen, [&](const std::size_t k, const unsigned int place, const double shape)
                  { values[k] += shape * spread[place]; });
  }

  void add_load(const std::vector<unsigned int> &chosen, const double *weights,
                DistributedVector &result)
  {
    for_each_term(chosen, [&](const std::size_t k, const unsigned int place, const double shape)
                  { sums.local_element(place) += shape * weights[k]; });
    fill(dual, 0);
    entries->collect(sums, 1, dual);
    for (const unsigned int i : fixed)
      dual.local_element(i) = 0;
    assign(result, 1, result, 1, dual);
  }

private:
  using Cell = typename dealii::DoFHandler<dim>::active_cell_iterator;

  static constexpr std::size_t elsewhere = ~std::size_t{0};

  /// The best cell so far for one site.
  struct Find
  {
    double distance = HUGE_VAL;
    dealii::Point<dim> unit;
    Cell cell;
  };

  template <typename Visitor>
  void for_each_term(const std::vector<unsigned int> &chosen, const Visitor &visit) const
  {
    for (std::size_t k = 0; k < chosen.size(); ++k)
      if (const std::size_t row = rows.at(chosen[k]); row != elsewhere)
        for (std::size_t i = row * n_shapes; i < (row + 1) * n_shapes; ++i)
          visit(k, places[i], shapes[i]);
  }

  /// The distance is infinite for the sites that another rank takes.
  std::vector<Find> locate(const std::vector<Site> &sites) const
  {
    std::vector<Position> positions(sites.size());
    for (std::size_t s = 0; s < sites.size(); ++s)
      std::copy_n(sites[s].position.begin(), dim, positions[s].begin());
    const PointSearch search(positions);
    std::vector<Find> finds(sites.size());
    for (const Cell &cell : space->dofs.active_cell_iterators())
      if (cell->is_locally_owned())
        look_into(cell, search, positions, finds);

    struct Claim
    {
      double distance;
      int rank;
    };
    MPI_Comm ranks = communicator_of(space->dofs);
    const int rank = static_cast<int>(rank_in(ranks));
    std::vector<Claim> best(sites.size());
    for (std::size_t s = 0; s < sites.size(); ++s)
      best[s] = {finds[s].distance, rank};
    MPI_Allreduce(MPI_IN_PLACE, best.data(), static_cast<int>(best.size()), MPI_DOUBLE_INT,
                  MPI_MINLOC, ranks);
    // A parabola misses the true boundary by a little, and a user's digits any that is slanted.
    const double tolerance = space->geometry->is_curved() ? 1e-2 : 1e-4;
    for (std::size_t s = 0; s < sites.size(); ++s)
    {
      if (!(best[s].distance <= tolerance))
        throw outside_domain(s, positions[s], dim);
      if (best[s].rank != rank)
        finds[s].distance = HUGE_VAL;
    }
    return finds;
  }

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

  void look_into(const Cell &cell, const PointSearch &search,
                 const std::vector<Position> &positions, std::vector<Find> &finds) const
  {
    const dealii::Point<dim> origin = space->geometry->origin_of(*cell);
    const std::vector<dealii::Point<dim>> nodes = space->geometry->nodes(cell, origin);
    const dealii::BoundingBox<dim> box(nodes);
    // A curved cell may bulge beyond the box of its nodes.
    const double stretch = space->geometry->is_curved() ? 0.7 : 0.501;
    double longest = 0;
    for (unsigned int d = 0; d < dim; ++d)
      longest = std::max(longest, box.side_length(d));
    const auto try_site = [&](const std::size_t s)
    {
      dealii::Point<dim> target;
      bool is_near = finds[s].distance > 0;
      for (unsigned int d = 0; d < dim; ++d)
      {
        target[d] = positions[s][d] - origin[d];
        is_near = is_near && std::abs(target[d] - box.center()[d]) <= stretch * box.side_length(d);
      }
      if (!is_near)
        return false;
      const dealii::Point<dim> unit = unit_coordinates(nodes, target);
      if (const double distance = distance_outside(unit, space->geometry->is_simplex);
          distance < finds[s].distance)
        finds[s] = {distance, unit, cell};
      // The search is to go on through all sites nearby.
      return false;
    };
    search.find(as_position(origin + box.center()), stretch * longest, try_site);
  }

  const std::shared_ptr<const ElementSpace<dim>> space;
  const std::shared_ptr<const CellEntries> entries;
  const std::vector<unsigned int> fixed;
  const std::size_t n_shapes;

  /// For each site its row, or `elsewhere`. A row has an entry and a value for each shape function.
  std::vector<std::size_t> rows;
  std::vector<unsigned int> places;
  std::vector<double> shapes;
  DistributedVector ghosted, sums, dual;
};
} // namespace pintoc::internal
