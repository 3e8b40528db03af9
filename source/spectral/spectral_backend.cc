#include <pintoc/spectral/spectral_backend.h>

#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/base/vector_operations.h>

#include "space/coarsening.h"
#include "space/components.h"
#include "space/place_text.h"
#include "space/point_sites.h"
#include "space/refinement.h"
#include "spectral/equation.h"
#include "spectral/grid_sensors.h"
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

Component only_diffusion(const double diffusivity)
{
  Component component;
  component.diffusivity = Coefficient::constant(diffusivity);
  component.diffusivity.name = "SpectralBackend::diffusivity";
  return component;
}

void check_for_modes(const Component &component)
{
  for (const Coefficient *coefficient : {&component.capacity, &component.diffusivity})
    AssertThrow(coefficient->is_constant(),
                ExcInput(coefficient->name +
                         ": the spectral backend needs a constant. Use a FiniteElementBackend."));
  const double capacity = component.capacity.at({}, 0),
               diffusivity = component.diffusivity.at({}, 0);
  AssertThrow(capacity > 0 && std::isfinite(capacity),
              ExcInput(component.capacity.name + ": it must be positive and finite."));
  AssertThrow(diffusivity >= 0,
              ExcInput(component.diffusivity.name + ": it must not be negative."));
  AssertThrow(std::isfinite(diffusivity),
              ExcInput(component.diffusivity.name + ": it is infinite."));
  for (const Coefficient &velocity : component.velocity)
    AssertThrow(
      !velocity.depends_on_state() && !velocity.depends_on_material,
      ExcInput(velocity.name +
               ": to depend on the state or the material, it needs a FiniteElementBackend."));
  AssertThrow(!component.reaction.depends_on_material,
              ExcInput(component.reaction.name +
                       ": to depend on the material, it needs a FiniteElementBackend."));
}

/// The largest magnitude on the grid. Collective in space; throws ExcInput where it is not finite.
double largest_speed(const Coefficient &velocity, const internal::SpectralGrid &grid,
                     const double time)
{
  const std::vector<Position> positions = grid.positions();
  std::vector<double> values(positions.size());
  velocity.evaluate({positions.size(), time, positions.data()}, values.data());
  double largest = 0;
  const auto find = [&]
  {
    for (std::size_t i = 0; i < values.size(); ++i)
    {
      AssertThrow(std::isfinite(values[i]),
                  ExcInput(internal::text(velocity.name, ": it is not finite at ",
                                          internal::place_text(positions[i], grid.shape.size()),
                                          ", t = ", time, ".")));
      largest = std::max(largest, std::abs(values[i]));
    }
  };
  internal::fail_together<ExcInput>(grid.communicator.space(), find);
  return internal::max_over(grid.communicator.space(), largest);
}
} // namespace

SpectralBackend::SpectralBackend(const SpaceTimeCommunicator &communicator, const Box &box,
                                 const double diffusivity, Reaction reaction,
                                 const AdditionalData &data)
  : SpectralBackend(communicator, box, {only_diffusion(diffusivity)}, std::move(reaction), data)
{
}

SpectralBackend::SpectralBackend(const SpaceTimeCommunicator &communicator, const Box &box,
                                 std::vector<Component> given, Reaction reaction,
                                 const AdditionalData &data)
  : components(internal::checked_components(std::move(given), box.lengths.size())),
    reaction(std::move(reaction))
{
  AssertThrow(!box.lengths.empty() && box.lengths.size() <= 3 &&
                *std::min_element(box.lengths.begin(), box.lengths.end()) > 0,
              ExcInput("Box::lengths: a box needs one to three positive lengths."));
  std::for_each(components.begin(), components.end(), check_for_modes);
  for (const auto &shape : data.shapes(box.lengths.size()))
    grids.push_back(std::make_shared<internal::SpectralGrid>(communicator, box, shape,
                                                             data.planning, components.size()));
}

Hierarchy<DistributedVector> SpectralBackend::hierarchy() const
{
  Hierarchy<DistributedVector> result;
  for (std::size_t l = 0; l < grids.size(); ++l)
  {
    result.equations.push_back(internal::spectral_equation(grids[l], components, reaction));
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
    sizes.push_back(std::accumulate(grid->shape.begin(), grid->shape.end(),
                                    std::uint64_t{components.size()}, std::multiplies<>()));
  return sizes;
}

void SpectralBackend::interpolate(const ScalarField &field, const double time,
                                  DistributedVector &result) const
{
  internal::SpectralGrid &grid = *grids.back();
  if (result.size() == 0)
    grid.reinit(result);
  for (unsigned int k = 0; k < components.size(); ++k)
  {
    const auto sample = [&]
    {
      if (!field.depends_on_position)
      {
        std::fill_n(grid.values(), grid.n_values(), field.at({grid.first_point(), 0, k}, time));
        return;
      }
      double *next = grid.values();
      grid.for_each_position(
        [&](const Position &point) {
          *next++ = field.at({point, 0, k}, time);
        });
    };
    internal::fail_together<ExcInput>(grid.communicator.space(), sample);
    grid.analyze(1, result, k);
  }
}

std::vector<std::string> SpectralBackend::component_names() const
{
  return internal::names_of(components);
}

Sensors<DistributedVector> SpectralBackend::sensors(const std::vector<Site> &sites) const
{
  return internal::grid_sensors(grids.back(), sites);
}

Equation<DistributedVector> SpectralBackend::plain_diffusion(bool) const
{
  return internal::spectral_equation(grids.back(), std::vector<Component>(components.size()), {});
}

std::vector<std::string> SpectralBackend::data_warnings(const std::vector<double> &times) const
{
  const internal::SpectralGrid &grid = *grids.back();
  double peclet = 0;
  for (const Component &component : components)
    for (unsigned int d = 0; d < component.velocity.size(); ++d)
      for (const double time : times)
        if (const double speed = largest_speed(component.velocity[d], grid, time); speed > 0)
          peclet = std::max(peclet, component.capacity.at({}, 0) * speed * grid.spacing(d) /
                                      (2 * component.diffusivity.at({}, 0)));
  if (peclet <= 1 || grid.periodic())
    return {};
  return {internal::text(
    std::setprecision(2),
    "SpectralSettings::points: with Component::velocity, the grid's Peclet number c |v| h / (2 "
    "kappa) reaches ",
    peclet, ". Above 1, layers at the walls make the solution oscillate. Take more points.")};
}

double SpectralBackend::inner_product(const DistributedVector &a, const DistributedVector &b) const
{
  return grids.back()->inner_product(a, b);
}

void SpectralBackend::write_fields(const std::string &stem, const NamedFields &fields) const
{
  internal::write_image_file(stem + field_extension(), *grids.back(), fields, component_names());
}

const SpaceTimeCommunicator &SpectralBackend::communicator() const
{
  return grids.back()->communicator;
}

std::vector<Position> SpectralBackend::points() const
{
  return sites()->positions;
}

std::shared_ptr<const internal::PointSites> SpectralBackend::sites() const
{
  auto result = std::make_shared<internal::PointSites>();
  result->positions.reserve(components.size() * grids.back()->n_values());
  for (unsigned int k = 0; k < components.size(); ++k)
  {
    grids.back()->for_each_position([&](const Position &point)
                                    { result->positions.push_back(point); });
    if (components.size() > 1)
      result->components.resize(result->positions.size(), k);
  }
  return result;
}

std::vector<double> SpectralBackend::point_capacities() const
{
  return internal::grid_capacities(*grids.back(), components);
}

std::vector<std::uint64_t> SpectralBackend::point_keys() const
{
  const std::size_t n = grids.back()->n_values();
  std::vector<std::uint64_t> keys(components.size() * n);
  for (std::size_t k = 0; k < components.size(); ++k)
    std::iota(keys.data() + k * n, keys.data() + (k + 1) * n,
              grids.back()->first_index() + k * (level_sizes().back() / components.size()));
  return keys;
}

void SpectralBackend::get_point_values(const DistributedVector &vector,
                                       std::vector<double> &values) const
{
  internal::SpectralGrid &grid = *grids.back();
  values.resize(components.size() * grid.n_values());
  grid.get_values(vector, values.data());
}

void SpectralBackend::set_point_values(const std::vector<double> &values,
                                       DistributedVector &vector) const
{
  internal::SpectralGrid &grid = *grids.back();
  AssertThrow(values.size() == components.size() * grid.n_values(),
              ExcInput("There must be a value for each point."));
  grid.set_values(1, values.data(), vector);
}

double SpectralBackend::point_volume() const
{
  return grids.back()->volume() / count_of_points(grids.back()->shape);
}

std::vector<double> SpectralBackend::point_weights(const ScalarField &region) const
{
  std::vector<double> weights;
  const auto weigh = [&, volume = point_volume()]
  {
    for (unsigned int k = 0; k < components.size(); ++k)
      grids.back()->for_each_position(
        [&](const Position &point) {
          weights.push_back(region.at({point, 0, k}, 0) > 0 ? volume : 0);
        });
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
    std::make_unique<SpectralBackend>(communicator(), grid.box, components, reaction, settings);

  auto result = std::make_shared<internal::Refinement>();
  const auto modes = std::make_shared<internal::ModeTransfer>(grid, *richer->grids[0]);
  result->prolongate = [modes](const DistributedVector &from, DistributedVector &to)
  {
    internal::fill(to, 0);
    modes->pad_and_add(from, to);
  };
  result->solve_surplus = [modes, equation = richer->hierarchy().equations[0]](
                            const double gamma, const DistributedVector &rhs, DistributedVector &x)
  {
    if (equation.implicit_diagonal)
      internal::kernels::solve_diagonal(
        x.begin(), rhs.begin(), gamma, equation.implicit_diagonal->begin(), x.locally_owned_size());
    else
      equation.direct.solve(gamma, x = rhs, x, 0);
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
  auto poorer = std::make_unique<SpectralBackend>(communicator(), grid.box, components, reaction,
                                                  SpectralSettings{{shape}});
  const Transfer<DistributedVector> transfer = transfer_between(*poorer->grids[0], grid);
  return std::make_shared<Coarsening>(Coarsening{std::move(poorer), transfer});
}
} // namespace pintoc
