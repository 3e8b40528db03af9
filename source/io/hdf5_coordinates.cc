#include "io/hdf5_coordinates.h"

#include <pintoc/internal/base/text.h>

#include "base/excerpt.h"
#include "io/hdf5_numbers.h"
#include "io/names.h"

#include <numeric>

namespace pintoc::internal
{
namespace
{
/// Marks an axis that counts points or amplitudes.
constexpr int list_axis = 4;

Lengths squeezed(const Hdf5File::Shape &shape)
{
  Lengths lengths;
  std::copy_if(shape.begin(), shape.end(), std::back_inserter(lengths),
               [](const hsize_t length) { return length != 1; });
  return lengths;
}
} // namespace

Hdf5Coordinates::Hdf5Coordinates(const Hdf5File &file, const Hdf5Contents &contents,
                                 const Hdf5Array &values, const SampleRequest &request,
                                 Samples &samples)
  : lengths(squeezed(values.shape)), file(file), contents(contents), values(values),
    request(request), samples(samples)
{
  if (lengths.size() > 4)
    throw ArrayFault(values, "has more than four axes");
  read_marks();
  for (unsigned int axis = 0; axis <= request.dimension; ++axis)
    add_axis(static_cast<int>(axis));
  if (request.n_amplitudes > 0)
  {
    const Lengths shape = squeezed({request.n_amplitudes});
    std::vector<double> indices(request.n_amplitudes);
    std::iota(indices.begin(), indices.end(), 0);
    coordinates.push_back({1, "amplitudes", shape, indices, places_left(shape, list_axis)});
  }
  else if (const std::vector<std::string> lists = contents.point_lists(); !lists.empty())
    add_points({file, lists.back()});
}

int Hdf5Coordinates::axis_of_scale(const Hdf5Array &scale) const
{
  for (const std::string &name : {array_name(scale.path), scale.text_of("axis"),
                                  scale.text_of("standard_name"), scale.text_of("NAME")})
    if (const int axis = axis_named(name, request.dimension); axis >= 0)
      return axis;
  for (unsigned int axis = 1; axis <= std::min(2U, request.dimension); ++axis)
    if (scale.text_of("standard_name") == text("projection_", "txy"[axis], "_coordinate"))
      return static_cast<int>(axis);
  // In the CF conventions, the unit alone makes a coordinate the time.
  return scale.text_of("units").find(" since ") != std::string::npos ? 0 : -1;
}

void Hdf5Coordinates::read_marks()
{
  const std::vector<std::string> scales = values.scales(contents.paths);
  const std::vector<std::string> labels = values.texts_of("DIMENSION_LABELS");
  std::vector<Mark> all(scales.size());
  for (std::size_t d = 0; d < all.size(); ++d)
  {
    if (!scales[d].empty() && scales[d] != values.path)
      all[d] = {scales[d], array_name(scales[d]), axis_of_scale({file, scales[d]})};
    if (d < labels.size() && !labels[d].empty() && all[d].axis < 0)
      all[d] = {all[d].scale, labels[d], axis_named(labels[d], request.dimension)};
  }
  if (!contents.stated_order.empty())
    apply_stated_order(all);
  for (std::size_t d = 0; d < all.size(); ++d)
    if (values.shape[d] != 1)
      marks.push_back(all[d]);
}

void Hdf5Coordinates::apply_stated_order(std::vector<Mark> &all) const
{
  std::vector<std::string> names = contents.stated_order;
  if (values.is_from_matlab())
    std::reverse(names.begin(), names.end());
  if (names.size() != all.size() && names.size() != lengths.size())
    throw ArrayFault(values, text("has the shape ", tuple_text(values, values.shape), ", but ",
                                  names.size(), " axes are named for it"));
  auto name = names.begin();
  for (std::size_t d = 0; d < all.size(); ++d)
  {
    if (names.size() != all.size() && values.shape[d] == 1)
      continue;
    const bool is_list = folded(*name) == "points" || folded(*name) == "amplitudes";
    const int axis = is_list ? list_axis : axis_named(*name, request.dimension);
    if (axis < 0 && values.shape[d] != 1)
      throw ArrayFault(values, text("cannot have an axis '", excerpt(*name, 40),
                                    "'. Name t, the coordinates of the problem's dimension, points "
                                    "or amplitudes"));
    if (all[d].axis >= 0 && all[d].axis != axis)
      throw ArrayFault(values, text("has the axis '", excerpt(all[d].name, 40), "' where '",
                                    excerpt(*name, 40), "' is stated"));
    all[d].axis = axis;
    all[d].name = all[d].name.empty() ? *name : all[d].name;
    ++name;
  }
}

std::vector<Span> Hdf5Coordinates::places_left(const Lengths &shape, const int axis) const
{
  const auto is_own = [&](const Mark &mark) { return mark.axis == axis; };
  const bool is_marked = std::any_of(marks.begin(), marks.end(), is_own);
  const auto admits = [&](const std::size_t d)
  {
    return is_marked ? is_own(marks[d])
                     : marks[d].axis < 0 || (marks[d].axis == list_axis && axis > 0);
  };
  std::vector<Span> places;
  for (const Span &place : places_of_shape(shape, lengths))
    if (place.empty() || std::any_of(place.begin(), place.end(), admits))
      places.push_back(place);
  return places;
}

std::optional<std::vector<Span>> Hdf5Coordinates::places_for(const Hdf5Array &array,
                                                             const int axis) const
{
  if (array.size() == 1)
    return std::vector<Span>(1);
  const std::vector<std::string> scales = array.scales(contents.paths);
  Span place;
  bool has_scales = true;
  for (std::size_t k = 0; k < scales.size(); ++k)
  {
    if (array.shape[k] == 1)
      continue;
    has_scales = has_scales && !scales[k].empty();
    const auto shared =
      std::find_if(marks.begin(), marks.end(),
                   [&](const Mark &mark) { return has_scales && mark.scale == scales[k]; });
    if (shared == marks.end())
      continue;
    place.push_back(shared - marks.begin());
    // Along an unlimited dimension, netCDF stores each variable only as far as it was written.
    if (lengths[place.back()] != array.shape[k])
      throw ArrayFault(values, text("has ", lengths[place.back()], " entries along '",
                                    excerpt(array.path, 40), "', which has ", array.shape[k],
                                    ": the rest of the shorter one was never written"));
  }
  if (place.size() == squeezed(array.shape).size())
    return std::vector<Span>(1, place);

  const auto all_marks = [&](const auto &condition)
  { return !marks.empty() && std::all_of(marks.begin(), marks.end(), condition); };
  const bool is_foreign =
    (has_scales && (values.is_from_netcdf() ||
                    all_marks([](const Mark &mark) { return !mark.scale.empty(); }))) ||
    all_marks(
      [&](const Mark &mark)
      { return mark.axis >= 0 && mark.axis != axis && (mark.axis != list_axis || axis == 0); });
  return is_foreign ? std::nullopt : std::optional(places_left(squeezed(array.shape), axis));
}

void Hdf5Coordinates::add_axis(const int axis)
{
  std::vector<std::string> candidates = contents.coordinates(axis);
  for (const Mark &mark : marks)
    if (mark.axis == axis && !mark.scale.empty() &&
        !Hdf5Array(file, mark.scale).is_bare_dimension() &&
        // A scale that only the stated order ties to this axis may just count the entries.
        (candidates.empty() || axis_of_scale({file, mark.scale}) == axis))
      candidates = {mark.scale};

  // A full array beside a vector, as meshgrid's X beside x, tells more about the order.
  std::optional<Hdf5Array> best;
  std::vector<Span> best_places;
  const auto merit = [](const std::vector<Span> &places)
  { return places.empty() ? 0 : 1 + places[0].size(); };
  for (const std::string &path : candidates)
  {
    const Hdf5Array array(file, path);
    const std::optional<std::vector<Span>> places = places_for(array, axis);
    if (!places || (best && merit(*places) < merit(best_places)))
      continue;
    if (best && merit(*places) == merit(best_places))
      throw ArrayFault(array, "gives the same axis as '" + excerpt(best->path, 100) + "'");
    best = array;
    best_places = *places;
  }
  if (!best)
    return;
  check_size_and_type(*best);
  note_unit(*best, axis);
  coordinates.push_back(
    {axis, excerpt(best->path, 40), squeezed(best->shape),
     best_places.empty() ? std::vector<double>() : read_numbers(*best, samples.doubts),
     best_places});
}

void Hdf5Coordinates::note_unit(const Hdf5Array &array, const int axis)
{
  const std::string unit = excerpt(array.text_of("units"), 60);
  samples.units[axis] = unit.empty() ? unit_in(array_name(array.path)) : unit;
  // Libraries choose the unit of time themselves, so that the author may not know it.
  const std::string step = unit.substr(0, unit.find(' '));
  if (axis == 0 && array.size() > 1 && !is_seconds(step) &&
      (is_unit(step) || unit.find(" since ") != std::string::npos))
    samples.doubts.push_back(text("its times are in '", unit,
                                  "'. They are not converted, so TimeGrid::end_time and all rates "
                                  "must be in that unit too."));
}

void Hdf5Coordinates::add_points(const Hdf5Array &array)
{
  if (!coordinates.empty() && coordinates.back().axis > 0)
    throw ArrayFault(array, "cannot stand beside the axes x, y and z");
  const std::vector<double> numbers = read_numbers(array, samples.doubts);
  const std::size_t dimension = request.dimension, n = numbers.size() / dimension;
  const auto counts_points = [&](const hsize_t length)
  { return length * dimension == numbers.size(); };
  const bool by_rows = !array.shape.empty() && counts_points(array.shape.front());
  const bool by_columns = array.shape.size() == 2 && counts_points(array.shape.back()) &&
                          (!by_rows || array.is_from_matlab());
  if (!by_rows && !by_columns)
    throw ArrayFault(array, text("has the shape ", tuple_text(array, array.shape),
                                 ", but the problem's dimension is ", dimension));
  are_listed_points = true;
  const Lengths shape = squeezed({n});
  Coordinate list{1, "points", shape, {}, places_left(shape, list_axis)};
  for (std::size_t i = 0; i < n; ++i)
  {
    Position &point = samples.points.emplace_back();
    for (std::size_t d = 0; d < dimension; ++d)
      point[d] = numbers[by_columns ? d * n + i : i * dimension + d];
  }
  coordinates.push_back(list);
}

void Hdf5Coordinates::refuse_bare_axes() const
{
  for (std::size_t d = 0; d < marks.size(); ++d)
  {
    bool is_served = marks[d].name.empty();
    for (const Coordinate &coordinate : coordinates)
    {
      // A coordinate that fits nowhere is a fault of the shape.
      is_served = is_served || coordinate.places.empty();
      for (const Span &place : coordinate.places)
        is_served = is_served || std::count(place.begin(), place.end(), d) > 0;
    }
    if (is_served)
      continue;
    const bool has_numbers =
      !marks[d].scale.empty() && !Hdf5Array(file, marks[d].scale).is_bare_dimension();
    throw ArrayFault(values, text("runs along '", excerpt(marks[d].name, 40), "', which ",
                                  has_numbers
                                    ? "is not the time or a coordinate of the problem's dimension. "
                                      "To make it one, state the axes in the parameter that ends "
                                      "in 'variable', as in 'T(t, y, x)'"
                                    : "has no coordinate variable. Add one with the positions"));
  }
}
} // namespace pintoc::internal
