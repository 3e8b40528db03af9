#include <pintoc/spectral/spectral_backend.h>

#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/base/vector_operations.h>

#include "space/coarsening.h"
#include "space/refinement.h"
#include "spectral/equation.h"
#include "spectral/image_file.h"
#include "spectral/mode_transfer.h"

#include <numeric>

namespace pintoc
{
namespace
{
Transfer<DistributedVector> transfer_between(const internal::SpectralGrid &coarse_grid,
                                             const internal::SpectralGrid &fine_grid)
{
  const auto modes = std::make_shared<internal::ModeTransfer>(coarse_grid, fine_grid);
  const auto pad = [modes](const DistributedVector &coarse, DistributedVector &fine)
  { modes->pad_and_add(coarse, fine); };
  const auto truncate = [modes](const DistributedVector &fine, DistributedVector &coarse)
  { modes->truncate(fine, coarse); };
  return {pad, truncate, truncate, modes->fine_entries()};
}

double count_of_points(const std::vector<unsigned int> &shape)
{
  return std::accumulate(shape.begin(), shape.end(), 1., std::multiplies<>());
}
} // namespace

SpectralBackend::SpectralBackend(const SpaceTimeCommunicator &communicator, const Box &box,
                                 const double diffusivity, Reaction reaction,
                                 const AdditionalData &data)
  : diffusivity(diffusivity), reaction(std::move(reaction))
{
  AssertThrow(!box.lengths.empty() && box.lengths.size() <= 3 &&
                *std::min_element(box.lengths.begin(), box.lengths.end()) > 0,
              ExcInput("Box::lengths: a box needs one to three positive lengths."));
  AssertThrow(diffusivity >= 0, ExcInput("SpectralBackend::diffusivity: it must not be negative."));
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
    if (l > 0)
      result.transfers.push_back(transfer_between(*grids[l - 1], *grids[l]));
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
    double *next = grid.values();
    grid.for_each_position([&](const Position &point) { *next++ = field(point, time); });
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

const SpaceTimeCommunicator &SpectralBackend::communicator() const
{
  return grids.back()->communicator;
}

std::vector<Position> SpectralBackend::points() const
{
  return grids.back()->positions();
}

std::vector<std::uint64_t> SpectralBackend::point_keys() const
{
  std::vector<std::uint64_t> keys(grids.back()->n_values());
  std::iota(keys.begin(), keys.end(), grids.back()->first_index());
  return keys;
}

void SpectralBackend::get_point_values(const DistributedVector &vector,
                                       std::vector<double> &values) const
{
  internal::SpectralGrid &grid = *grids.back();
  grid.synthesize(vector);
  values.assign(grid.values(), grid.values() + grid.n_values());
}

void SpectralBackend::set_point_values(const std::vector<double> &values,
                                       DistributedVector &vector) const
{
  internal::SpectralGrid &grid = *grids.back();
  AssertThrow(values.size() == grid.n_values(), ExcInput("There must be a value for each point."));
  std::copy(values.begin(), values.end(), grid.values());
  grid.analyze(1, vector);
}

double SpectralBackend::point_volume() const
{
  return grids.back()->volume() / static_cast<double>(level_sizes().back());
}

std::vector<double> SpectralBackend::point_weights(const ScalarField &region) const
{
  std::vector<double> weights;
  const auto weigh = [&, volume = point_volume()]
  {
    grids.back()->for_each_position([&](const Position &point)
                                    { weights.push_back(region(point, 0) > 0 ? volume : 0); });
  };
  internal::fail_together<ExcInput>(communicator().space(), weigh);
  return weights;
}

std::vector<double> SpectralBackend::boundary_weights(const std::vector<unsigned int> &,
                                                      const ScalarField &) const
{
  throw ExcInput("Discretization::boundary_weights(): it needs a FiniteElementBackend.");
}

std::shared_ptr<internal::Refinement> SpectralBackend::refined() const
{
  const internal::SpectralGrid &grid = *grids.back();
  SpectralSettings settings;
  settings.points = {grid.shape};

  // In three dimensions, twice the points would take eight times the memory.
  for (unsigned int &count : settings.points[0])
    count += grid.shape.size() < 3 ? count : 2 * ((count + 3) / 4);
  auto richer =
    std::make_unique<SpectralBackend>(communicator(), grid.box, diffusivity, reaction, settings);

  auto result = std::make_shared<internal::Refinement>();
  const auto modes = std::make_shared<internal::ModeTransfer>(grid, *richer->grids[0]);
  result->prolongate = [modes](const DistributedVector &from, DistributedVector &to)
  {
    internal::fill(to, 0);
    modes->pad_and_add(from, to);
  };
  result->solve_surplus = [modes, diagonal = richer->hierarchy().equations[0].implicit_diagonal](
                            const double gamma, const DistributedVector &rhs, DistributedVector &x)
  {
    std::transform(rhs.begin(), rhs.end(), diagonal->begin(), x.begin(),
                   [gamma](const double b, const double rate) { return b / (1 - gamma * rate); });
    for (const auto &[begin, end] : modes->fine_entries())
      std::fill(x.begin() + begin, x.begin() + end, 0);
  };
  result->space = std::move(richer);
  return result;
}

std::shared_ptr<internal::Coarsening> SpectralBackend::coarsened(const double factor) const
{
  using internal::Coarsening;
  const internal::SpectralGrid &grid = *grids.back();
  std::vector<unsigned int> shape = grid.shape;
  while (!Coarsening::is_poor_enough(count_of_points(shape), count_of_points(grid.shape), factor))
  {
    std::vector<unsigned int> halved = shape;
    for (unsigned int &count : halved)
      count = count < 8 ? count : (count + 1) / 2;
    if (halved == shape || count_of_points(halved) < Coarsening::fewest_unknowns(shape.size()))
      break;
    shape = halved;
  }
  if (shape == grid.shape)
    return nullptr;
  auto poorer = std::make_unique<SpectralBackend>(communicator(), grid.box, diffusivity, reaction,
                                                  SpectralSettings{{shape}});
  const Transfer<DistributedVector> transfer = transfer_between(*poorer->grids[0], grid);
  return std::make_shared<Coarsening>(Coarsening{std::move(poorer), transfer});
}
} // namespace pintoc
