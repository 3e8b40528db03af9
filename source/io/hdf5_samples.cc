#include <pintoc/base/exceptions.h>

#include "base/text.h"
#include "io/hdf5_file.h"
#include "io/names.h"
#include "io/samples.h"
#include "io/trial_process.h"

#include <cmath>
#include <numeric>

namespace pintoc::internal
{
namespace
{
std::string shape_name(const Hdf5File::Shape &shape)
{
  std::vector<std::string> extents;
  for (const hsize_t extent : shape)
    extents.push_back(std::to_string(extent));
  return "(" + joined(extents, ", ") + ")";
}

/// Reads the arrays `time`, and `x`, `y`, `z` or `points`, and one of values in that order of axes.
class SampleReader
{
public:
  explicit SampleReader(const SampleRequest &request) : request(request), file(request.path) {}

  Samples read()
  {
    std::vector<std::string> others;
    std::string points;
    const std::vector<std::string> names = file.names();
    const std::vector<int> roles = axes_named(names, request);
    for (std::size_t i = 0; i < names.size(); ++i)
      if (roles[i] >= 0)
        read_axis(roles[i], names[i]);
      else if (folded(names[i]) == "points")
        points = names[i];
      else
        others.push_back(names[i]);
    const bool in_group = request.variable.find('/') != std::string::npos;
    const std::string variable = in_group ? request.variable : others[request.choose(others)];

    if (request.n_amplitudes > 0)
    {
      samples.axes[1].resize(request.n_amplitudes);
      std::iota(samples.axes[1].begin(), samples.axes[1].end(), 0);
    }
    else if (!points.empty())
      read_points(points);
    read_values(variable);
    return samples;
  }

private:
  ExcInput refusal(const std::string &name, const std::string &cause) const
  {
    return ExcInput(text(request.path.string(), ": '", name, "' ", cause, "."));
  }

  std::vector<double> numbers(const std::string &name)
  {
    const Hdf5File::Shape shape = file.shape(name);
    const double size = std::accumulate(shape.begin(), shape.end(), 1., std::multiplies<>());
    if (size == 0 || size > Samples::max_values)
      throw refusal(name, text("has ", size, " entries, not 1 to ", Samples::max_values));
    std::vector<double> result = file.read<double>(name);
    const auto bad = std::find_if_not(result.begin(), result.end(),
                                      [](const double value) { return std::isfinite(value); });
    if (bad != result.end())
      throw refusal(name,
                    text("is not finite at entry ", bad - result.begin(), ", counted from 0"));
    return result;
  }

  void read_axis(const int axis, const std::string &name)
  {
    if (std::exchange(given[axis], true))
      throw refusal(name, "gives an axis a second time");
    std::vector<double> &coordinates = samples.axes[axis] = numbers(name);
    if (std::adjacent_find(coordinates.begin(), coordinates.end(), std::greater_equal<>()) !=
        coordinates.end())
      throw refusal(name, "must rise from entry to entry");
  }

  void read_points(const std::string &name)
  {
    const std::vector<double> coordinates = numbers(name);
    const Hdf5File::Shape shape = file.shape(name);
    if (given[1] || given[2] || given[3])
      throw refusal(name, "cannot stand beside the axes x, y and z");
    if (shape.empty() || coordinates.size() != shape[0] * request.dimension)
      throw refusal(name, text("has the shape ", shape_name(shape), ", but Problem/Dimension is ",
                               request.dimension));
    samples.points.resize(shape[0]);
    for (std::size_t i = 0; i < coordinates.size(); ++i)
      samples.points[i / request.dimension][i % request.dimension] = coordinates[i];
  }

  void read_values(const std::string &name)
  {
    Hdf5File::Shape expected, shape = file.shape(name);
    for (const std::vector<double> &axis : samples.axes)
      expected.push_back(axis.size());
    expected.push_back(std::max<std::size_t>(1, samples.points.size()));
    const auto squeezed = [](Hdf5File::Shape extents)
    {
      extents.erase(std::remove(extents.begin(), extents.end(), 1), extents.end());
      return extents;
    };
    if (squeezed(shape) != squeezed(expected))
      throw refusal(name, text("has the shape ", shape_name(shape),
                               ", but the coordinates ask for ", shape_name(squeezed(expected)),
                               ": time, and then x, y, z, or points, or amplitudes"));

    // The file has z running fastest.
    const std::vector<double> values = numbers(name);
    const std::size_t nx = expected[1], ny = expected[2], nz = expected[3], n = nx * ny * nz;
    samples.values.resize(values.size());
    for (std::size_t i = 0; i < values.size(); ++i)
      samples.values[i] = values[i / n * n + (i % nx * ny + i / nx % ny) * nz + i / (nx * ny) % nz];
  }

  const SampleRequest &request;
  Hdf5File file;
  Samples samples;
  std::array<bool, 4> given{};
};
} // namespace

Samples read_hdf5_samples(const SampleRequest &request)
{
  const std::string lead = request.path.string() + ": it is damaged, or not HDF5 with numbers: ";
  // The HDF5 library can crash or loop on a damaged file.
  const auto seconds =
    static_cast<unsigned int>(10 + std::filesystem::file_size(request.path) / 1'000'000);
  AssertThrow(ends_in_a_trial_process([&] { SampleReader(request).read(); }, seconds),
              ExcInput(lead + "the HDF5 library crashes or hangs on it."));
  try
  {
    return SampleReader(request).read();
  }
  catch (const Hdf5Error &error)
  {
    throw ExcInput(lead + error.what() + ".");
  }
}
} // namespace pintoc::internal
