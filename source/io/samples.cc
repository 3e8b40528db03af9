#include "io/samples.h"

#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/base/text.h>

#include "base/excerpt.h"
#include "base/hash.h"
#include "io/names.h"

#include <cmath>
#include <fstream>

namespace pintoc::internal
{
namespace
{
/// The signature stands at the start, or after a user block.
bool is_hdf5(const std::filesystem::path &path)
{
  std::ifstream in(path, std::ios::binary);
  std::string signature(8, 0);
  for (std::streamoff offset = 0; in.seekg(offset).read(signature.data(), 8);
       offset = std::max<std::streamoff>(512, 2 * offset))
    if (signature == "\x89HDF\r\n\x1a\n")
      return true;
  return false;
}

/// Names the formats that are often mistaken for those that can be read.
void refuse_other_formats(const std::filesystem::path &path)
{
  std::string start(20, ' ');
  std::ifstream(path, std::ios::binary).read(start.data(), 20);
  const auto starts_with = [&](const char *signature) { return start.rfind(signature, 0) == 0; };
  const auto refuse_if = [&](const bool found, const char *cause)
  { AssertThrow(!found, ExcInput(path.string() + ": it is " + cause)); };
  refuse_if(starts_with("CDF\x01") || starts_with("CDF\x02") || starts_with("CDF\x05"),
            "classic netCDF-3. Convert it to netCDF-4 with 'nccopy -k nc4 OLD.nc NEW.nc'.");
  // Version 4 has no signature, and starts with small integers.
  refuse_if(starts_with("MATLAB 5.0 MAT") ||
              (path.extension() == ".mat" && start.find('\0') != std::string::npos),
            "a MATLAB file from before version 7.3. Load it in MATLAB, and write it again with "
            "save('NEW.mat', '-v7.3').");
  refuse_if(starts_with("\x0E\x03\x13\x01"), "HDF4. Convert it to HDF5 with h4toh5.");
  refuse_if(starts_with("\x93NUMPY"), "a NumPy array. Save it with its axes through h5py.");
  refuse_if(starts_with("PK\x03\x04") || starts_with("\xD0\xCF\x11\xE0"),
            "a workbook or an archive. Save the table in it as CSV.");
  refuse_if(starts_with("\x1F\x8B"), "compressed. Unpack it with gunzip.");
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
  for (std::string &unit : units)
    broadcast(communicator, 0, unit);
  std::string lines = joined(doubts, "\n");
  broadcast(communicator, 0, lines);
  doubts = split(lines, '\n');
}

std::vector<std::size_t> SampleRequest::matches(const std::vector<std::string> &names) const
{
  for (const std::string &wanted : variable.empty()
                                     ? std::vector<std::string>{usual_name, "value", "values"}
                                     : std::vector{variable})
    if (std::vector<std::size_t> found = names_matching(names, wanted); !found.empty())
      return found;
  return {};
}

std::size_t SampleRequest::choose(const std::vector<std::string> &names) const
{
  const std::vector<std::size_t> found = matches(names);
  AssertThrow(found.size() <= 1, ExcInput(text(path.string(), ": it holds '",
                                               excerpt(names[found[0]], 40), "' twice.")));
  if (!found.empty())
    return found[0];
  const std::string held = names.empty() ? "only coordinates" : listed(names);
  AssertThrow(variable.empty(),
              ExcInput(text(path.string(), ": it has no '", excerpt(variable, 100), "', but ", held,
                            ".", suggestion(variable, names))));
  AssertThrow(names.size() == 1,
              ExcInput(text(path.string(), ": it has no '", usual_name, "' or 'value', but ", held,
                            ". Name one in the parameter that ends in 'variable'.")));
  return 0;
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
    const bool has_signature = is_hdf5(request.path);
    if (!has_signature)
      refuse_other_formats(request.path);
    const std::filesystem::path extension = request.path.extension();
    samples = has_signature || extension == ".h5" || extension == ".hdf5"
                ? read_hdf5_samples(request)
                : read_csv_samples(request);
  };
  on_root<ExcInput>(communicator, read);
  return samples;
}
} // namespace pintoc::internal
