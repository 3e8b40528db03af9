#include "io/samples.h"

#include "base/collective.h"
#include "base/hash.h"
#include "base/text.h"

#include <cmath>
#include <fstream>

namespace pintoc::internal
{
namespace
{
/// Folded, and without a unit in brackets.
std::string bare_name(const std::string &name)
{
  return folded(name.substr(0, name.find_first_of("[(")));
}

/// The signature stands at the start, or after a user block.
bool is_hdf5(const std::filesystem::path &path)
{
  std::ifstream in(path, std::ios::binary);
  std::string signature(8, 0);
  for (std::streamoff offset = 0; in.seekg(offset).read(signature.data(), 8);
       offset = std::max<std::streamoff>(512, 2 * offset))
    if (signature == "\x89HDF\r\n\x1a\n")
      return true;
  return path.extension() == ".h5" || path.extension() == ".hdf5";
}
} // namespace

std::uint64_t Samples::hash() const
{
  std::uint64_t result = hashed_bytes(0, points.data(), points.size() * sizeof(Position));
  for (const std::vector<double> &axis : axes)
    result = hashed_bytes(result, axis.data(), axis.size() * sizeof(double));
  return hashed_bytes(result, values.data(), values.size() * sizeof(double));
}

void Samples::share(MPI_Comm communicator)
{
  for (std::vector<double> &axis : axes)
    broadcast(communicator, 0, axis);
  broadcast(communicator, 0, points);
  broadcast(communicator, 0, values);
}

std::size_t SampleRequest::choose(const std::vector<std::string> &names) const
{
  const std::string held = names.empty() ? "only coordinates" : joined(names, ", ").substr(0, 200);
  for (const std::string &wanted : variable.empty()
                                     ? std::vector<std::string>{usual_name, "value", "values"}
                                     : std::vector{variable})
  {
    const auto matches = [&](const std::string &name)
    { return folded(name) == folded(wanted) || bare_name(name) == folded(wanted); };
    const auto count = std::count_if(names.begin(), names.end(), matches);
    AssertThrow(count <= 1, ExcInput(text(path.string(), ": it holds '", wanted, "' twice.")));
    if (count == 1)
      return std::find_if(names.begin(), names.end(), matches) - names.begin();
  }
  AssertThrow(variable.empty(), ExcInput(text(path.string(), ": it has no '", variable, "', but ",
                                              held, ".", suggestion(variable, names))));
  AssertThrow(names.size() == 1,
              ExcInput(text(path.string(), ": it has no '", usual_name, "' or 'value', but ", held,
                            ". Name one in the parameter that ends in 'variable'.")));
  return 0;
}

int axis_named(const std::string &name, const unsigned int dimension)
{
  const std::string bare = bare_name(name);
  if (bare == "t" || bare == "time" || bare == "times")
    return 0;
  for (unsigned int d = 0; d < dimension; ++d)
    if (bare == std::string(1, "xyz"[d]))
      return static_cast<int>(d) + 1;
  return -1;
}

std::vector<int> axes_named(const std::vector<std::string> &names, const SampleRequest &request)
{
  std::vector<int> axes(names.size());
  std::transform(names.begin(), names.end(), axes.begin(),
                 [&](const std::string &name) { return axis_named(name, request.dimension); });
  for (std::size_t i = 0; i < names.size(); ++i)
    if (bare_name(names[i]) == "t" && trimmed(names[i])[0] == 'T' &&
        (folded(request.variable) == "t" || std::count(axes.begin(), axes.end(), 0) > 1 ||
         std::count(axes.begin(), axes.end(), -1) == 0))
      axes[i] = -1;
  return axes;
}

std::vector<double> distinct_coordinates(std::vector<double> coordinates)
{
  std::sort(coordinates.begin(), coordinates.end());
  const double rounding =
    coordinates.empty() ? 0 : 1e-12 * coordinates.back() - 1e-12 * coordinates.front();
  coordinates.erase(std::unique(coordinates.begin(), coordinates.end(),
                                [&](const double a, const double b) { return b - a <= rounding; }),
                    coordinates.end());
  return coordinates;
}

std::size_t coordinate_index(const std::vector<double> &axis, const double coordinate)
{
  return std::upper_bound(axis.begin(), axis.end(), coordinate) - axis.begin() - 1;
}

Samples read_samples(const SampleRequest &request, MPI_Comm communicator)
{
  Samples samples;
  const auto read = [&]
  {
    std::error_code cause;
    AssertThrow(std::filesystem::is_regular_file(request.path, cause),
                ExcInput(text("Cannot read '", request.path.string(),
                              "': ", cause ? cause.message() : "it is not a plain file", ".")));
    samples = is_hdf5(request.path) ? read_hdf5_samples(request) : read_csv_samples(request);
  };
  on_root<ExcInput>(communicator, read);
  return samples;
}
} // namespace pintoc::internal
