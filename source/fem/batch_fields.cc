#include "fem/batch_fields.h"

#include <algorithm>
#include <utility>

namespace pintoc::internal
{
void BatchField::move_to(const Batch &next, const double *entries)
{
  batch = next;
  source = entries;
  parts.resize(batch.cells->n_components);
  for (Part &part : parts)
    part.has_nodal = part.has_value = part.has_gradient = false;
}

void BatchField::move_to_shape(const Batch &next, const std::size_t index)
{
  move_to(next, nullptr);
  shape = index;
}

const double *BatchField::nodal(const std::size_t component)
{
  std::vector<double> &values = parts[component].nodal;
  if (std::exchange(parts[component].has_nodal, true))
    return values.data();
  values.resize(batch.cells->n_shapes * CellQuadrature::width);
  const unsigned int *entries = batch.cells->entries_of(batch.index, component);
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = source != nullptr ? source[entries[i]] : i / CellQuadrature::width == shape ? 1 : 0;
  return values.data();
}

const double *BatchField::value(const std::size_t component)
{
  const CellQuadrature &cells = *batch.cells;
  Part &part = parts[component];
  if (!std::exchange(part.has_value, true))
  {
    part.value.resize(batch.size());
    kernels::multiply_table({cells.values.data(), cells.n_points, cells.n_shapes}, nodal(component),
                            part.value.data(), false);
  }
  return part.value.data();
}

const double *BatchField::slope(const std::size_t component, const std::size_t direction)
{
  const CellQuadrature &cells = *batch.cells;
  const std::size_t size = batch.size();
  Part &part = parts[component];
  if (!std::exchange(part.has_gradient, true))
  {
    unit_gradient.resize(cells.dimension * size);
    part.gradient.resize(unit_gradient.size());
    kernels::multiply_table({cells.slopes.data(), cells.dimension * cells.n_points, cells.n_shapes},
                            nodal(component), unit_gradient.data(), false);
    for (std::size_t d = 0; d < cells.dimension; ++d)
      for (std::size_t unit = 0; unit < cells.dimension; ++unit)
        kernels::add_entrywise(&part.gradient[d * size], &unit_gradient[unit * size],
                               cells.inverse_jacobian(batch.index, unit, d), size, unit > 0);
  }
  return &part.gradient[direction * size];
}

void BatchSums::move_to(const Batch &next)
{
  batch = next;
  parts.resize(batch.cells->n_components);
  for (Part &part : parts)
    part.is_set = {};
}

void BatchSums::add(Part &part, const std::size_t place, const double *a, const double *b)
{
  part.factors[place].resize(batch.size());
  kernels::add_entrywise(part.factors[place].data(), a, b, batch.size(),
                         std::exchange(part.is_set[place], true));
}

void BatchSums::add_to_value(const std::size_t component, const double *a, const double *b)
{
  add(parts[component], 0, a, b);
}

void BatchSums::add_to_slope(const std::size_t component, const std::size_t direction,
                             const double *a, const double *b)
{
  add(parts[component], 1 + direction, a, b);
}

const double *BatchSums::integrate(const std::size_t component)
{
  const CellQuadrature &cells = *batch.cells;
  const Part &part = parts[component];
  const std::size_t size = batch.size();
  integrals.resize(cells.n_shapes * CellQuadrature::width);
  if (part.is_set[0])
    kernels::multiply_table({cells.values.data(), cells.n_points, cells.n_shapes, true},
                            part.factors[0].data(), integrals.data(), false);

  unit_factors.resize(cells.dimension * size);
  bool has_slopes = false;
  for (std::size_t d = 0; d < cells.dimension; ++d)
  {
    for (std::size_t unit = 0; part.is_set[1 + d] && unit < cells.dimension; ++unit)
      kernels::add_entrywise(&unit_factors[unit * size], part.factors[1 + d].data(),
                             cells.inverse_jacobian(batch.index, unit, d), size, has_slopes);
    has_slopes = has_slopes || part.is_set[1 + d];
  }
  if (has_slopes)
    kernels::multiply_table(
      {cells.slopes.data(), cells.dimension * cells.n_points, cells.n_shapes, true},
      unit_factors.data(), integrals.data(), part.is_set[0]);
  return part.is_set[0] || has_slopes ? integrals.data() : nullptr;
}

void BatchSums::scatter(double *entries)
{
  for (std::size_t k = 0; k < parts.size(); ++k)
    if (integrate(k) != nullptr)
    {
      const unsigned int *places = batch.cells->entries_of(batch.index, k);
      for (std::size_t i = 0; i < integrals.size(); ++i)
        entries[places[i]] += integrals[i];
    }
}
} // namespace pintoc::internal
