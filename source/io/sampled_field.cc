#include "io/sampled_field.h"

#include <pintoc/base/exceptions.h>
#include <pintoc/internal/base/text.h>

#include <deal.II/base/tensor.h>

#include <boost/geometry/algorithms/comparable_distance.hpp>
#include <boost/geometry/algorithms/distance.hpp>
#include <boost/geometry/geometries/point.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/geometry/strategies/strategies.hpp>

#include <cmath>
#include <memory>

namespace pintoc::internal
{
namespace
{
namespace geometry = boost::geometry;

/// Indices of samples, with their weights.
using Stencil = std::vector<std::pair<std::size_t, double>>;

/// Scattered points that fill a grid, as results on a box do, become that grid.
void recognize_grid(Samples &samples)
{
  const std::size_t n = samples.points.size();
  auto axes = samples.axes;
  double grid_size = 1;
  for (unsigned int d = 0; d < 3; ++d)
  {
    std::vector<double> coordinates(n);
    for (std::size_t i = 0; i < n; ++i)
      coordinates[i] = samples.points[i][d];
    axes[d + 1] = distinct_coordinates(std::move(coordinates));
    grid_size *= static_cast<double>(axes[d + 1].size());
  }
  if (n == 0 || grid_size != static_cast<double>(n))
    return;

  std::vector<std::size_t> sources(n, n);
  for (std::size_t i = 0; i < n; ++i)
  {
    std::size_t index = 0;
    for (unsigned int d = 3; d-- > 0;)
      index = index * axes[d + 1].size() + coordinate_index(axes[d + 1], samples.points[i][d]);
    if (std::exchange(sources[index], i) != n)
      return;
  }
  for (auto row = samples.values.begin(); row != samples.values.end();
       row += static_cast<std::ptrdiff_t>(n))
  {
    const std::vector<double> scattered(row, row + static_cast<std::ptrdiff_t>(n));
    std::transform(sources.begin(), sources.end(), row,
                   [&](const std::size_t i) { return scattered[i]; });
  }
  samples.axes = axes;
  samples.points.clear();
}

class Interpolant
{
  using TreePoint = geometry::model::point<double, 3, geometry::cs::cartesian>;
  using TreeEntry = std::pair<TreePoint, std::size_t>;

public:
  Interpolant(std::string name, Samples given, const unsigned int dimension,
              std::shared_ptr<SampleUse> record)
    : name(std::move(name)), samples(std::move(given)), use(std::move(record)),
      n_neighbours(2 + (2U << dimension))
  {
    recognize_grid(samples);
    use->units = samples.units;
    for (unsigned int axis = 0; axis < 4; ++axis)
      if (axis == 0 || samples.points.empty())
        use->given[axis] = {samples.axes[axis].front(), samples.axes[axis].back()};
      else
        for (const Position &point : samples.points)
          use->given[axis].include(point[axis - 1]);
    std::vector<TreeEntry> entries;
    for (const Position &point : samples.points)
      entries.emplace_back(TreePoint(point[0], point[1], point[2]), entries.size());
    tree = decltype(tree)(entries);
  }

  double operator()(const Position &position, const double time)
  {
    use->used[0].include(time);
    for (unsigned int d = 0; d < 3; ++d)
      use->used[d + 1].include(position[d]);
    stencil.assign(1, {0, 1.});
    std::size_t stride = samples.points.size();
    if (samples.points.empty())
    {
      stride = 1;
      for (unsigned int d = 0; d < 3; ++d)
      {
        split_along(d + 1, position[d], stride);
        stride *= samples.axes[d + 1].size();
      }
    }
    else
      fit_to_nearest(position);
    split_along(0, time, stride);

    double value = 0;
    for (const auto &[index, weight] : stencil)
      value += weight * samples.values[index];
    return value;
  }

  bool depends_on_time() const { return samples.axes[0].size() > 1; }

private:
  /// Shares each weight between the two samples around a coordinate.
  void split_along(const unsigned int axis, const double coordinate, const std::size_t stride)
  {
    const std::vector<double> &known = samples.axes[axis];
    if (known.size() == 1)
      return;
    const std::size_t left =
      std::upper_bound(known.begin() + 1, known.end() - 1, coordinate) - known.begin() - 1;
    double share = (coordinate - known[left]) / (known[left + 1] - known[left]);
    if (const double reach = (axis == 0 ? 0 : 1) + 1e-3; !(share >= -reach && share <= 1 + reach))
    {
      // On a fine axis, single precision or six printed digits miss the end by more than that.
      const double end = share < 0 ? known.front() : known.back();
      const double rounding = 1e-5 * std::min(std::abs(end), known.back() - known.front());
      AssertThrow(
        std::abs(coordinate - end) <= rounding,
        ExcInput(text(name, ": ", use->coverage(axis), ", but ", coordinate, " is needed.")));
      share = share < 0 ? 0 : 1;
    }
    for (std::size_t k = stencil.size(); k-- > 0;)
    {
      stencil[k].first += left * stride;
      stencil.push_back({stencil[k].first + stride, stencil[k].second * share});
      stencil[k].second *= 1 - share;
    }
  }

  /// The value at @p position of the plane that fits best, with the weights distance^-4.
  void fit_to_nearest(const Position &position)
  {
    using Offset = dealii::Tensor<1, 3>;
    const auto offset = [&](const std::size_t index)
    {
      const Position &point = samples.points[index];
      return Offset({point[0] - position[0], point[1] - position[1], point[2] - position[2]});
    };
    nearest.clear();
    tree.query(
      geometry::index::nearest(TreePoint(position[0], position[1], position[2]), n_neighbours),
      std::back_inserter(nearest));
    double closest = HUGE_VAL, spread = 0;
    for (const TreeEntry &entry : nearest)
    {
      closest = std::min(closest, offset(entry.second).norm());
      spread = std::max(spread, (offset(entry.second) - offset(nearest[0].second)).norm());
    }
    AssertThrow(closest <= 2 * spread,
                ExcInput(text(name, ": it has no samples near (", position[0], ", ", position[1],
                              ", ", position[2], ").")));

    stencil.clear();
    double total = 0;
    for (const TreeEntry &entry : nearest)
    {
      const double distance = spread > 0 ? offset(entry.second).norm() / spread : 0;
      total += stencil.emplace_back(entry.second, std::pow(distance + 1e-8, -4)).second;
    }
    Offset mean;
    for (auto &[index, weight] : stencil)
      mean += (weight /= total) * offset(index);
    dealii::Tensor<2, 3> covariance;
    for (const auto &[index, weight] : stencil)
      covariance += weight * dealii::outer_product(offset(index) - mean, offset(index) - mean);
    // Across points on a line or in a plane, this leaves the fit level.
    const double size = dealii::trace(covariance);
    if (!std::isnormal(size))
      return;
    covariance /= size;
    for (unsigned int d = 0; d < 3; ++d)
      covariance[d][d] += 1e-6;
    const Offset tilt = dealii::invert(covariance) * mean / size;
    for (auto &[index, weight] : stencil)
      weight *= 1 - tilt * (offset(index) - mean);
  }

  std::string name;
  Samples samples;
  std::shared_ptr<SampleUse> use;
  unsigned int n_neighbours;
  geometry::index::rtree<TreeEntry, geometry::index::linear<16>> tree;
  std::vector<TreeEntry> nearest;
  Stencil stencil;
};
} // namespace

ScalarField sampled_field(const std::string &name, Samples samples, const unsigned int dimension,
                          std::shared_ptr<SampleUse> use)
{
  const auto interpolant =
    std::make_shared<Interpolant>(name, std::move(samples), dimension, std::move(use));
  return {[interpolant](const Position &position, const double time)
          { return (*interpolant)(position, time); },
          true, interpolant->depends_on_time(), name};
}
} // namespace pintoc::internal
