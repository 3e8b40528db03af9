#include <pintoc/base/exceptions.h>
#include <pintoc/internal/base/text.h>

#include "base/excerpt.h"
#include "io/crash_guard.h"
#include "io/hdf5_coordinates.h"
#include "io/hdf5_numbers.h"

#include <cmath>

namespace pintoc::internal
{
namespace
{
/// The offsets of all entries along the axes in @p span, of which the last runs fastest.
std::vector<std::size_t> offsets_along(const Span &span, const Lengths &lengths,
                                       const std::vector<std::size_t> &strides)
{
  std::vector<std::size_t> offsets = {0};
  for (const std::size_t d : span)
    for (const std::size_t outer : std::exchange(offsets, {}))
      for (std::size_t i = 0; i < lengths[d]; ++i)
        offsets.push_back(outer + i * strides[d]);
  return offsets;
}

/// Brings an array of values and its coordinates into the order of Samples.
class SampleReader
{
public:
  explicit SampleReader(const SampleRequest &request)
    : file(request.path), contents(file, request), values(checked_array(file, contents.variable)),
      found(file, contents, values, request, samples), strides(found.lengths.size(), 1)
  {
    for (std::size_t d = strides.size(); d-- > 1;)
      strides[d - 1] = strides[d] * found.lengths[d];
  }

  Samples read() &&
  {
    const AxisOrder order = choose_order();
    // For each axis of the samples, where its entries are among the values.
    std::array<std::vector<std::size_t>, 4> offsets = {{{0}, {0}, {0}, {0}}};
    for (std::size_t c = 0; c < order.placements.size(); ++c)
    {
      const Coordinate &coordinate = found.coordinates[c];
      if (coordinate.axis > 0 && found.are_listed_points)
        offsets[1] = offsets_along(order.placements[c].span, found.lengths, strides);
      else if (coordinate.axis == 0 || order.is_grid)
        offsets[coordinate.axis] = take_axis(coordinate, order.placements[c]);
    }
    if (!order.is_grid)
      offsets[1] = take_points(order);

    const std::vector<double> numbers = read_numbers(values, samples.doubts);
    samples.values.reserve(numbers.size());
    for (const std::size_t t : offsets[0])
      for (const std::size_t z : offsets[3])
        for (const std::size_t y : offsets[2])
          for (const std::size_t x : offsets[1])
            samples.values.push_back(numbers[t + z + y + x]);
    return std::move(samples);
  }

private:
  static Hdf5Array checked_array(const Hdf5File &file, const std::string &path)
  {
    Hdf5Array array(file, path);
    check_size_and_type(array);
    return array;
  }

  AxisOrder choose_order()
  {
    found.refuse_bare_axes();
    const std::vector<AxisOrder> orders = possible_orders(found.coordinates, found.lengths);
    if (orders.empty())
      throw shape_fault();
    if (orders.size() == 1)
      return orders[0];
    const auto usual =
      std::find_if(orders.begin(), orders.end(), std::mem_fn(&AxisOrder::is_documented));
    const std::string doubt = "has axes of equal length, whose order the file does not tell";
    const std::string advice = "State it in the parameter that ends in 'variable', as in ";
    if (values.is_from_matlab() || usual == orders.end())
      throw ArrayFault(
        values,
        text(doubt, ". ", advice, statement(orders.front()), " or ", statement(orders.back()),
             values.is_from_matlab() ? ". meshgrid puts y before x, and ndgrid x before y" : ""));
    // The attribute marks a fields.h5.
    if (H5Aexists(file.id(), "format") <= 0 || contents.point_lists().empty())
      samples.doubts.push_back(text("'", excerpt(values.path, 100), "' ", doubt, ". It is read as ",
                                    statement(*usual),
                                    ". Put that, or another order, into the parameter that ends in "
                                    "'variable'."));
    return *usual;
  }

  /// The order as a user states it.
  std::string statement(const AxisOrder &order) const
  {
    std::vector<std::string> names(found.lengths.size());
    for (std::size_t c = 0; c < order.placements.size(); ++c)
      for (const std::size_t d : order.placements[c].span)
      {
        const Coordinate &coordinate = found.coordinates[c];
        if (coordinate.axis > 0 && (found.are_listed_points || !order.is_grid))
          names[d] = "points";
        else
          names[d] =
            coordinate.name == "amplitudes" ? coordinate.name : text("txyz"[coordinate.axis]);
      }
    if (values.is_from_matlab())
      std::reverse(names.begin(), names.end());
    return text("'", excerpt(values.path, 100), "(", joined(names, ", "), ")'");
  }

  ArrayFault shape_fault() const
  {
    std::vector<std::string> parts;
    for (const Coordinate &coordinate : found.coordinates)
      if (!coordinate.shape.empty())
        parts.push_back(coordinate.name + " " +
                        tuple_text(values, {coordinate.shape.begin(), coordinate.shape.end()}));
    return {values,
            text("has the shape ", tuple_text(values, values.shape), ", which does not fit ",
                 parts.empty() ? "a group without the arrays time, x, y, z or points"
                               : joined(parts, ", ") +
                                   ". If it lacks one of them, name its axes in the parameter that "
                                   "ends in 'variable', as in 'T(x, y)'")};
  }

  std::vector<std::size_t> take_axis(const Coordinate &coordinate, const Placement &placement)
  {
    std::vector<double> &axis = samples.axes[coordinate.axis] = {};
    for (const std::size_t offset : offsets_along(placement.span, found.lengths, placement.strides))
      axis.push_back(coordinate.numbers[offset]);
    std::vector<std::size_t> offsets = offsets_along(placement.span, found.lengths, strides);
    if (axis.front() > axis.back())
    {
      std::reverse(axis.begin(), axis.end());
      std::reverse(offsets.begin(), offsets.end());
    }
    if (const auto turn = std::adjacent_find(axis.begin(), axis.end(), std::greater_equal<>());
        turn != axis.end())
      throw ArrayFault(values,
                       text("has the axis '", coordinate.name,
                            "', which must rise or fall throughout, but does not at ", *turn));
    return offsets;
  }

  /// Coordinates that share axes, as those of stations or of a curved grid do.
  std::vector<std::size_t> take_points(const AxisOrder &order)
  {
    const bool has_time = found.coordinates[0].axis == 0;
    Span span;
    for (std::size_t d = 0; d < found.lengths.size(); ++d)
      if (!has_time || order.placements[0].strides[d] == 0)
        span.push_back(d);
    for (std::size_t c = has_time ? 1 : 0; c < order.placements.size(); ++c)
    {
      const Coordinate &coordinate = found.coordinates[c];
      const auto offsets = offsets_along(span, found.lengths, order.placements[c].strides);
      samples.points.resize(offsets.size());
      for (std::size_t i = 0; i < offsets.size(); ++i)
        samples.points[i][coordinate.axis - 1] = coordinate.numbers[offsets[i]];
    }
    return offsets_along(span, found.lengths, strides);
  }

  Samples samples;
  Hdf5File file;
  Hdf5Contents contents;
  Hdf5Array values;
  Hdf5Coordinates found;
  std::vector<std::size_t> strides;
};
} // namespace

Samples read_hdf5_samples(const SampleRequest &request)
{
  const std::string name = request.path.string() + ": ";
  const std::string lead = name + "it is damaged, or not HDF5 with numbers: ";
  // The HDF5 library can crash or loop on a damaged file.
  const auto seconds =
    static_cast<unsigned int>(10 + std::filesystem::file_size(request.path) / 1'000'000);
  const CrashGuard guard(lead + "the HDF5 library crashes or hangs on it.", seconds);
  try
  {
    return SampleReader(request).read();
  }
  catch (const ArrayFault &fault)
  {
    throw ExcInput(name + fault.what() + ".");
  }
  catch (const std::length_error &error)
  {
    throw ExcInput(name + error.what() + ".");
  }
  catch (const Hdf5Error &error)
  {
    // The library leaks on a damaged file, and would complain of that when the program ends.
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
    throw ExcInput(lead + error.what() + ".");
  }
}
} // namespace pintoc::internal
