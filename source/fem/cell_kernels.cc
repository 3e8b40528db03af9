#include "fem/cell_kernels.h"

#include "base/lanes.h"

#include <algorithm>

namespace pintoc::internal::kernels
{
namespace
{
/// A number for each point of each cell in a batch.
using Field = std::vector<double>;
constexpr std::size_t width = CellBatches::width;
static_assert(width == pack_width<FourLanes>);

template <std::size_t n>
PINTOC_INLINE void contract_lines(const double *matrix, const bool transposed,
                                  const std::size_t direction, const Field &from, Field &to,
                                  const bool adds)
{
  const std::size_t row = transposed ? 1 : n, column = transposed ? n : 1, size = from.size();
  const std::size_t stride = width * (direction > 0 ? n : 1) * (direction > 1 ? n : 1);
  const double *input = from.data();
  double *output = to.data();
  std::array<FourLanes, n> entries;
  for (std::size_t slab = 0; slab < size; slab += n * stride)
#pragma GCC unroll 1
    for (std::size_t line = slab; line < slab + stride; line += width)
    {
#pragma GCC unroll 6
      for (std::size_t j = 0; j < n; ++j)
        load(entries[j], input + line + j * stride);
#pragma GCC unroll 6
      for (std::size_t i = 0; i < n; ++i)
      {
        FourLanes sum{};
        if (adds)
          load(sum, output + line + i * stride);
#pragma GCC unroll 6
        for (std::size_t j = 0; j < n; ++j)
          sum += matrix[i * row + j * column] * entries[j];
        store(output + line + i * stride, sum);
      }
    }
}

/// Multiplies each line of @p from along a direction by a matrix or its transpose.
template <std::size_t n = CellBatches::max_points>
PINTOC_INLINE void contract(const CellBatches &cells, const std::vector<double> &matrix,
                            const bool transposed, const std::size_t direction, const Field &from,
                            Field &to, const bool adds = false)
{
  if (cells.n_points == n)
    contract_lines<n>(matrix.data(), transposed, direction, from, to, adds);
  else if constexpr (n > 2)
    contract<n - 1>(cells, matrix, transposed, direction, from, to, adds);
}

/// The place of an entry of the symmetric matrix among a point's weights.
constexpr std::size_t weight_of(const std::size_t i, const std::size_t j)
{
  return 1 + std::max(i, j) * (std::max(i, j) + 1) / 2 + std::min(i, j);
}

struct CellProducts
{
  /// Turns the gradients at all points into the fluxes.
  template <std::size_t dimension>
  static PINTOC_INLINE void weigh_gradients(const double *weights, const double factor,
                                            std::array<Field, 3> &gradients)
  {
    constexpr std::size_t per_point = weight_of(dimension, 0) * width;
    for (std::size_t q = 0; q < gradients[0].size(); q += width, weights += per_point)
    {
      std::array<FourLanes, dimension> gradient;
      for (std::size_t d = 0; d < dimension; ++d)
        load(gradient[d], gradients[d].data() + q);
      for (std::size_t i = 0; i < dimension; ++i)
      {
        FourLanes flux{}, weight;
        for (std::size_t j = 0; j < dimension; ++j)
        {
          load(weight, weights + weight_of(i, j) * width);
          flux += weight * gradient[j];
        }
        store(gradients[i].data() + q, FourLanes(factor * flux));
      }
    }
  }

  template <typename Pack>
  static PINTOC_INLINE void run(const CellBatches *batches, const double mass,
                                const double stiffness, const double *x, double *result)
  {
    const CellBatches &cells = *batches;
    const std::size_t size = cells.n_cell_points * width, per_point = cells.weights_per_point();
    const std::size_t n_gradients = stiffness == 0 ? 0 : cells.dimension;
    Field field(size), other(size);
    std::array<Field, 3> gradients = {field, field, field};
    for (std::size_t first = 0; first < cells.entries.size(); first += size)
    {
      const double *weights = cells.weights.data() + first * per_point;
      for (std::size_t k = 0; k < size; ++k)
        field[k] = x[cells.entries[first + k]];
      for (std::size_t d = 0; d < cells.dimension; ++d, field.swap(other))
        contract(cells, cells.values, false, d, field, other);
      for (std::size_t d = 0; d < n_gradients; ++d)
        contract(cells, cells.point_slopes, false, d, field, gradients[d]);

      for (std::size_t q = 0; q < size; q += width)
        for (std::size_t lane = 0; lane < width; ++lane)
          field[q + lane] *= mass * weights[q * per_point + lane];
      if (n_gradients == 1)
        weigh_gradients<1>(weights, stiffness, gradients);
      else if (n_gradients == 2)
        weigh_gradients<2>(weights, stiffness, gradients);
      else if (n_gradients == 3)
        weigh_gradients<3>(weights, stiffness, gradients);

      for (std::size_t d = 0; d < n_gradients; ++d)
        contract(cells, cells.point_slopes, true, d, gradients[d], field, true);
      for (std::size_t d = 0; d < cells.dimension; ++d, field.swap(other))
        contract(cells, cells.values, true, d, field, other);
      for (std::size_t k = 0; k < size; ++k)
        result[cells.entries[first + k]] += field[k];
    }
  }
};
} // namespace

void add_cell_products(const CellBatches &cells, const double mass, const double stiffness,
                       const double *x, double *result)
{
  dispatch<CellProducts>(&cells, mass, stiffness, x, result);
}

void add_cell_diagonals(const CellBatches &cells, const double mass, const double stiffness,
                        double *result)
{
  std::array<std::vector<double>, 2> squares = {cells.values, cells.slopes};
  for (std::vector<double> &matrix : squares)
    for (double &entry : matrix)
      entry *= entry;
  const std::size_t size = cells.n_cell_points * width, per_point = cells.weights_per_point();
  Field field(size), other(size);
  // Each term has the slopes in one direction. The last has them in none, and is the mass.
  for (std::size_t term = 0; term <= cells.dimension; ++term)
  {
    const bool is_mass = term == cells.dimension;
    const double factor = is_mass ? mass : stiffness;
    const double *weights = cells.weights.data() + (is_mass ? 0 : weight_of(term, term)) * width;
    for (std::size_t first = 0; factor != 0 && first < cells.entries.size(); first += size)
    {
      for (std::size_t q = 0; q < size; q += width)
        std::copy_n(weights + (first + q) * per_point, width, field.data() + q);
      for (std::size_t d = 0; d < cells.dimension; ++d, field.swap(other))
        contract(cells, squares[d == term ? 1 : 0], true, d, field, other);
      for (std::size_t k = 0; k < size; ++k)
        result[cells.entries[first + k]] += factor * field[k];
    }
  }
}
} // namespace pintoc::internal::kernels
