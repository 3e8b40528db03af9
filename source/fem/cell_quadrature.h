#pragma once

#include <pintoc/base/scalar_field.h>

#include "fem/batch_kernels.h"

#include <vector>

namespace pintoc::internal
{
/**
 * A quadrature on this rank's cells, or on some of their faces, for any shape and dimension. Cells
 * come in batches, whose last is filled up with copies that have no weight.
 */
struct CellQuadrature
{
  static constexpr std::size_t width = kernels::batch_width;

  std::size_t dimension = 1, degree = 1, n_components = 1;

  /// Those of one cell and one component.
  std::size_t n_points = 0, n_shapes = 0;
  std::size_t n_cells = 0;

  /// With a column for each shape: a row for each point, and for each direction and point.
  std::vector<double> values, slopes;

  /// By batch, component, shape and cell: the place among the CellEntries.
  std::vector<unsigned int> entries;

  /// By batch, point and cell.
  std::vector<double> weights;
  std::vector<Position> positions;
  std::vector<unsigned int> materials;

  /// By batch, unit direction, true direction, point and cell. Faces have none.
  std::vector<double> inverse_jacobians;

  /// By batch, component, point and cell: a further factor of diffusion terms. It may be empty.
  std::vector<double> diffusion_factors;

  std::size_t n_batches() const { return (n_cells + width - 1) / width; }

  /// The points of a batch.
  std::size_t batch_size() const { return n_points * width; }

  const unsigned int *entries_of(const std::size_t batch, const std::size_t component) const
  {
    return entries.data() + (batch * n_components + component) * n_shapes * width;
  }

  const double *inverse_jacobian(const std::size_t batch, const std::size_t unit,
                                 const std::size_t direction) const
  {
    return inverse_jacobians.data() +
           ((batch * dimension + unit) * dimension + direction) * batch_size();
  }
};
} // namespace pintoc::internal
