#include <pintoc/spectral/spectral_backend.h>

#include "base/collective.h"
#include "spectral/equation.h"
#include "spectral/image_file.h"
#include "spectral/mode_transfer.h"

#include <numeric>

namespace pintoc
{
SpectralBackend::SpectralBackend(const SpaceTimeCommunicator &communicator, const Box &box,
                                 const double diffusivity, Reaction reaction,
                                 const AdditionalData &data)
  : diffusivity(diffusivity), reaction(std::move(reaction))
{
  AssertThrow(!box.lengths.empty() && box.lengths.size() <= 3 &&
                *std::min_element(box.lengths.begin(), box.lengths.end()) > 0,
              ExcInput("Domain/Lengths: a box needs one to three positive lengths."));
  AssertThrow(diffusivity >= 0, ExcInput("Problem/Diffusivity: it must not be negative."));
  for (const auto &shape : data.shapes(box.lengths.size()))
    grids.push_back(
      std::make_shared<internal::SpectralGrid>(communicator, box, shape, data.planning));
}

Hierarchy<DistributedVector> SpectralBackend::hierarchy() const
{
  Hierarchy<DistributedVector> result;
  for (std::size_t l = 0; l < grids.size(); ++l)
  {
    result.equations.push_back(internal::spectral_equation(grids[l], diffusivity, reaction));
    if (l == 0)
      continue;
    const auto modes = std::make_shared<internal::ModeTransfer>(*grids[l - 1], *grids[l]);
    const auto pad = [modes](const DistributedVector &coarse, DistributedVector &fine)
    { modes->pad_and_add(coarse, fine); };
    const auto truncate = [modes](const DistributedVector &fine, DistributedVector &coarse)
    { modes->truncate(fine, coarse); };
    result.transfers.push_back({pad, truncate, truncate});
  }
  return result;
}

std::vector<std::uint64_t> SpectralBackend::level_sizes() const
{
  std::vector<std::uint64_t> sizes;
  sizes.reserve(grids.size());
  for (const auto &grid : grids)
    sizes.push_back(std::accumulate(grid->shape.begin(), grid->shape.end(), std::uint64_t{1},
                                    std::multiplies<>()));
  return sizes;
}

void SpectralBackend::interpolate(const ScalarField &field, const double time,
                                  DistributedVector &result) const
{
  internal::SpectralGrid &grid = *grids.back();
  const auto sample = [&]
  {
    if (!field.depends_on_position)
    {
      std::fill_n(grid.values(), grid.n_values(), field(grid.first_point(), time));
      return;
    }
    const std::vector<Position> points = grid.positions();
    std::transform(points.begin(), points.end(), grid.values(),
                   [&](const Position &point) { return field(point, time); });
  };
  internal::fail_together<ExcInput>(grid.communicator.space(), sample);
  if (result.size() == 0)
    grid.reinit(result);
  grid.analyze(1, result);
}

double SpectralBackend::inner_product(const DistributedVector &a, const DistributedVector &b) const
{
  return grids.back()->inner_product(a, b);
}

void SpectralBackend::write_fields(const std::string &stem, const NamedFields &fields) const
{
  internal::write_image_file(stem + field_extension(), *grids.back(), fields);
}

std::vector<Position> SpectralBackend::grid_points() const
{
  return grids.back()->positions();
}

std::vector<double> SpectralBackend::grid_values(const DistributedVector &coefficients) const
{
  internal::SpectralGrid &grid = *grids.back();
  grid.synthesize(coefficients);
  return {grid.values(), grid.values() + grid.n_values()};
}
} // namespace pintoc
