#include "io/axis_order.h"

#include <algorithm>
#include <cmath>
#include <optional>

namespace pintoc::internal
{
namespace
{
/// For each of its own axes: its stride, or 0 if it changes by rounding at most.
std::vector<std::size_t> changing_strides(const Coordinate &coordinate)
{
  const std::vector<double> &numbers = coordinate.numbers;
  if (coordinate.shape.size() < 2)
    return std::vector<std::size_t>(coordinate.shape.size(), 1);
  const auto [low, high] = std::minmax_element(numbers.begin(), numbers.end());
  const double rounding = 1e-12 * *high - 1e-12 * *low;
  std::vector<std::size_t> strides;
  std::size_t block = numbers.size();
  for (const std::size_t length : coordinate.shape)
  {
    const std::size_t stride = block / length;
    bool changes = false;
    for (std::size_t start = 0; start < numbers.size() && !changes; start += block)
      for (std::size_t i = start + stride; i < start + block && !changes; ++i)
        changes = std::abs(numbers[i] - numbers[i - stride]) > rounding;
    strides.push_back(changes ? stride : 0);
    block = stride;
  }
  return strides;
}

/// The order that the placements make, unless they leave out an axis or mix time with space.
std::optional<AxisOrder> order_of(const std::vector<Coordinate> &coordinates,
                                  std::vector<Placement> placements, const std::size_t rank)
{
  AxisOrder order{std::move(placements)};
  std::vector<unsigned int> n_users(rank, 0);
  for (const Placement &placement : order.placements)
    for (const std::size_t d : placement.span)
      order.is_grid = ++n_users[d] == 1 && placement.span.size() == 1 && order.is_grid;
  if (std::count(n_users.begin(), n_users.end(), 0) > 0)
    return std::nullopt;
  const Span first = order.placements.empty() ? Span() : order.placements[0].span;
  if (!first.empty() && coordinates[0].axis == 0 && (first.size() > 1 || n_users[first[0]] > 1))
    return std::nullopt;
  return order;
}
} // namespace

bool AxisOrder::is_documented() const
{
  Span firsts;
  for (const Placement &placement : placements)
    if (!placement.span.empty())
      firsts.push_back(placement.span[0]);
  return std::is_sorted(firsts.begin(), firsts.end());
}

std::vector<Span> places_of_shape(const Lengths &shape, const Lengths &lengths)
{
  if (shape.empty())
    return {Span()};
  std::vector<Span> places;
  for (std::size_t first = 0; first + shape.size() <= lengths.size(); ++first)
  {
    Span place;
    for (std::size_t k = 0; k < shape.size() && shape[k] == lengths[first + k]; ++k)
      place.push_back(first + k);
    if (place.size() == shape.size())
      places.push_back(place);
  }
  return places;
}

std::vector<AxisOrder> possible_orders(const std::vector<Coordinate> &coordinates,
                                       const Lengths &lengths)
{
  std::vector<std::vector<std::size_t>> own_strides;
  std::size_t n_choices = 1;
  for (const Coordinate &coordinate : coordinates)
  {
    own_strides.push_back(changing_strides(coordinate));
    n_choices *= coordinate.places.size();
  }
  std::vector<AxisOrder> grids, scattered;
  for (std::size_t choice = 0; choice < n_choices; ++choice)
  {
    std::vector<Placement> placements;
    for (std::size_t c = 0, rest = choice; c < coordinates.size(); ++c)
    {
      const std::vector<Span> &places = coordinates[c].places;
      const Span &place = places[rest % places.size()];
      rest /= places.size();
      Placement placement{{}, std::vector<std::size_t>(lengths.size(), 0)};
      for (std::size_t k = 0; k < place.size(); ++k)
        if (own_strides[c][k] != 0)
        {
          placement.span.push_back(place[k]);
          placement.strides[place[k]] = own_strides[c][k];
        }
      placements.push_back(placement);
    }
    if (const auto order = order_of(coordinates, std::move(placements), lengths.size()))
      (order->is_grid ? grids : scattered).push_back(*order);
  }
  return grids.empty() ? scattered : grids;
}
} // namespace pintoc::internal
