#include "spectral/grid_probe.h"

#include <pintoc/internal/base/kernels.h>

#include "space/place_text.h"

#include <cmath>

namespace pintoc::internal
{
namespace
{
/// The interpolant on @p n periodic points that is 1 at one of them, at a @p share of the period
/// from it.
double cardinal(const unsigned int n, const double share)
{
  const double angle = M_PI * (share - std::round(share));
  return angle == 0 ? 1
                    : std::sin(n * angle) / (n * (n % 2 == 0 ? std::tan(angle) : std::sin(angle)));
}

/// Turns the coordinates of the points in a direction into their weights for the place @p x.
void weigh_axis(const SpectralGrid &grid, const unsigned int d, const double x,
                std::vector<double> &axis)
{
  // Cosines and sines are periodic on the box together with its mirror image.
  const double length = grid.box.lengths[d], mirrored = 2 * grid.box.origin[d] - x;
  const double sign = grid.box.boundary == BoundaryType::neumann ? 1 : -1;
  const unsigned int n = grid.shape[d];
  for (double &point : axis)
    point = grid.periodic() ? cardinal(n, (x - point) / length)
                            : cardinal(2 * n, (x - point) / (2 * length)) +
                                sign * cardinal(2 * n, (mirrored - point) / (2 * length));
}
} // namespace

Discretization::Probe grid_probe(const std::shared_ptr<SpectralGrid> &grid,
                                 const std::vector<Position> &positions)
{
  std::vector<std::array<std::vector<double>, 3>> weights;
  for (const Position &position : positions)
  {
    auto &axes = weights.emplace_back(grid->local_axes());
    std::fill(axes.begin() + static_cast<std::ptrdiff_t>(grid->shape.size()), axes.end(),
              std::vector{1.});
    for (unsigned int d = 0; d < grid->shape.size(); ++d)
    {
      AssertThrow(std::abs((position[d] - grid->box.origin[d]) / grid->box.lengths[d] - 0.5) <=
                    0.5 + 1e-6,
                  ExcInput(probe_outside(weights.size() - 1, position, grid->shape.size())));
      weigh_axis(*grid, d, position[d], axes[d]);
    }
  }
  return [grid, weights](const DistributedVector &vector)
  {
    std::vector<double> values(weights.size() * grid->n_components);
    for (unsigned int k = 0; k < grid->n_components; ++k)
    {
      grid->synthesize(vector, k);
      for (std::size_t p = 0; p < weights.size(); ++p)
      {
        const auto &[in_x, in_y, in_z] = weights[p];
        const double *row = grid->values();
        for (const double z : in_z)
          for (const double y : in_y)
            values[p * grid->n_components + k] +=
              z * y * kernels::dot(in_x.data(), std::exchange(row, row + in_x.size()), in_x.size());
      }
    }
    MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, MPI_SUM,
                  grid->communicator.space());
    return values;
  };
}
} // namespace pintoc::internal
