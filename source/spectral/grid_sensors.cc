#include "spectral/grid_sensors.h"

#include <pintoc/internal/base/kernels.h>
#include <pintoc/internal/base/vector_operations.h>

#include "space/place_text.h"
#include "space/shared_sensors.h"

#include <cmath>

namespace pintoc::internal
{
namespace
{
/// The weights of this rank's points along one direction, in the interpolant at any coordinate.
class AxisWeights
{
public:
  /// A direction that the grid lacks has one point.
  AxisWeights(const SpectralGrid &grid, const unsigned int d)
    : exists(d < grid.shape.size()), weights(exists ? grid.local_axes()[d].size() : 1, 1.)
  {
    if (!exists)
      return;
    // Cosines and sines are periodic on the box together with its mirror image.
    mirror_sign = grid.periodic() ? 0 : grid.box.boundary == BoundaryType::neumann ? 1 : -1;
    origin = grid.box.origin[d];
    spacing = grid.spacing(d);
    period = static_cast<int>(grid.shape[d]) * (grid.periodic() ? 1 : 2);
    offset = grid.periodic() ? 0 : 0.5;
    if (!weights.empty())
      first = static_cast<int>(std::lround((grid.local_axes()[d][0] - origin) / spacing - offset));
    for (int j = 0; j < 2 * period; ++j)
    {
      sines.push_back(j % period == 0 ? 0 : std::sin(M_PI * j / period));
      cosines.push_back(std::cos(M_PI * j / period));
    }
  }

  const std::vector<double> &at(const double x)
  {
    if (!exists || std::exchange(latest, x) == x)
      return weights;
    std::fill(weights.begin(), weights.end(), 0.);
    add_cardinals((x - origin) / spacing - offset, 1);
    if (mirror_sign != 0)
      add_cardinals((origin - x) / spacing - offset, mirror_sign);
    return weights;
  }

private:
  /**
   * At the distance a = pi (place - j) / n, the periodic interpolant of point j is sin(n a) over
   * n sin(a), times cos(a) if n is even. Addition theorems spare the trigonometric functions.
   */
  void add_cardinals(const double place, const double sign)
  {
    const double rest = place - std::round(place), angle = M_PI * rest / period;
    const int lead = ((first - static_cast<int>(std::lround(place))) % period + period) % period;
    const double sine = std::sin(angle), cosine = std::cos(angle);
    const double height = sign * std::sin(M_PI * rest) / period;
    for (std::size_t i = 0; i < weights.size(); ++i)
    {
      const std::size_t j = lead + i;
      const double below = sine * cosines[j] - cosine * sines[j];
      const double above = period % 2 == 0 ? cosine * cosines[j] + sine * sines[j] : 1;
      weights[i] += below == 0 ? sign : (j % 2 == 0 ? height : -height) * above / below;
    }
  }

  bool exists;
  std::vector<double> weights, sines, cosines;
  double mirror_sign = 0, origin = 0, spacing = 1, offset = 0, latest = HUGE_VAL;
  int period = 1, first = 0;
};

class GridSensors
{
public:
  GridSensors(const std::shared_ptr<SpectralGrid> &grid, std::vector<Site> sites)
    : grid(grid), sites(std::move(sites)), in_x(*grid, 0), in_y(*grid, 1), in_z(*grid, 2),
      line(in_x.at(grid->box.origin[0]).size())
  {
    grid->reinit(dual);
  }

  void read(const DistributedVector &y, const std::vector<unsigned int> &chosen, double *values)
  {
    for (unsigned int k = 0; k < grid->n_components; ++k)
    {
      if (!has_component(chosen, k))
        continue;
      grid->synthesize(y, k);
      const Site *previous = nullptr;
      for (std::size_t i = 0; i < chosen.size(); ++i)
      {
        const Site &site = sites[chosen[i]];
        if (site.component != k)
          continue;
        if (!share_a_line(std::exchange(previous, &site), site))
        {
          std::fill(line.begin(), line.end(), 0.);
          for_each_row(site, [&](const double weight, double *row)
                       { kernels::axpby(line.data(), 1, line.data(), weight, row, line.size()); });
        }
        values[i] = kernels::dot(in_x.at(site.position[0]).data(), line.data(), line.size());
      }
    }
  }

  void add_load(const std::vector<unsigned int> &chosen, const double *weights,
                DistributedVector &result)
  {
    fill(dual, 0);
    for (unsigned int k = 0; k < grid->n_components; ++k)
    {
      if (!has_component(chosen, k))
        continue;
      std::fill_n(grid->values(), grid->n_values(), 0.);
      const Site *previous = nullptr;
      const auto flush_line = [&]
      {
        if (previous != nullptr)
          for_each_row(*previous, [&](const double weight, double *row)
                       { kernels::axpby(row, 1, row, weight, line.data(), line.size()); });
        std::fill(line.begin(), line.end(), 0.);
      };
      for (std::size_t i = 0; i < chosen.size(); ++i)
      {
        const Site &site = sites[chosen[i]];
        if (site.component != k)
          continue;
        if (!share_a_line(previous, site))
          flush_line();
        previous = &site;
        kernels::axpby(line.data(), 1, line.data(), weights[i], in_x.at(site.position[0]).data(),
                       line.size());
      }
      flush_line();
      // The transpose of the synthesis is the analysis over the volume of a point.
      double volume = 1;
      for (unsigned int d = 0; d < grid->shape.size(); ++d)
        volume *= grid->spacing(d);
      grid->analyze(1 / volume, dual, k);
    }
    assign(result, 1, result, 1, dual);
  }

private:
  bool has_component(const std::vector<unsigned int> &chosen, const unsigned int k) const
  {
    return std::any_of(chosen.begin(), chosen.end(),
                       [&](const unsigned int index) { return sites[index].component == k; });
  }

  static bool share_a_line(const Site *previous, const Site &site)
  {
    return previous != nullptr && previous->position[1] == site.position[1] &&
           previous->position[2] == site.position[2];
  }

  /// Calls visit(weight, row) for the rows along x of the grid's values.
  template <typename Visitor>
  void for_each_row(const Site &site, const Visitor &visit)
  {
    double *row = grid->values();
    const std::vector<double> &across = in_y.at(site.position[1]);
    for (const double z : in_z.at(site.position[2]))
      for (const double y : across)
        visit(z * y, std::exchange(row, row + line.size()));
  }

  const std::shared_ptr<SpectralGrid> grid;
  const std::vector<Site> sites;
  AxisWeights in_x, in_y, in_z;

  /// The interpolant along x, at the y and z of the latest site.
  std::vector<double> line;
  DistributedVector dual;
};
} // namespace

Sensors<DistributedVector> grid_sensors(const std::shared_ptr<SpectralGrid> &grid,
                                        const std::vector<Site> &sites)
{
  check_components(sites, grid->n_components);
  for (std::size_t index = 0; index < sites.size(); ++index)
    for (unsigned int d = 0; d < grid->shape.size(); ++d)
      if (const double share =
            (sites[index].position[d] - grid->box.origin[d]) / grid->box.lengths[d];
          !(std::abs(share - 0.5) <= 0.5 + 1e-6))
        throw outside_domain(index, sites[index].position, grid->shape.size());
  return shared_sensors(std::make_shared<GridSensors>(grid, sites));
}
} // namespace pintoc::internal
