#include <pintoc/spectral/spectral_backend.h>

#include "base/parameters.h"

namespace pintoc
{
namespace
{
std::vector<std::vector<unsigned int>> parse_points(const std::string &list)
{
  std::vector<std::vector<unsigned int>> points;
  for (const std::string &level : internal::split(internal::folded(list), ','))
  {
    points.emplace_back();
    for (const std::string &count : internal::split(level, 'x'))
    {
      AssertThrow(dealii::Patterns::Integer(2).match(count),
                  ExcInput("'" + level + "' is not a count of at least 2, or one like 64x32."));
      points.back().push_back(std::stoi(count));
    }
  }
  return points;
}
} // namespace

void SpectralSettings::add_parameters(dealii::ParameterHandler &prm)
{
  std::vector<std::string> levels;
  for (const auto &level : points)
  {
    std::vector<std::string> counts;
    counts.reserve(level.size());
    for (const unsigned int count : level)
      counts.push_back(std::to_string(count));
    levels.push_back(internal::joined(counts, "x"));
  }
  prm.declare_entry("Points", internal::joined(levels, ", "), dealii::Patterns::Anything(),
                    "Spectral backend, required: grid points per direction on each level, from "
                    "coarse to fine. Write '32, 64', or '32x16, 64x32' if directions differ.");
  prm.add_action("Points", [this](const std::string &list) { points = parse_points(list); });
  internal::add_selection(prm, "FFT planning", planning,
                          {{"estimate", FftPlanning::estimate}, {"measure", FftPlanning::measure}},
                          "Spectral backend: measure lets FFTW time several plans. Transforms may "
                          "get faster, but rounding then differs from run to run.");
}

std::vector<std::vector<unsigned int>> SpectralSettings::shapes(const unsigned int dimension) const
{
  AssertThrow(!points.empty(),
              ExcInput("SpectralSettings::points: it must be set, for example to 32, 64."));
  std::vector<std::vector<unsigned int>> result = points;
  for (std::size_t l = 0; l < result.size(); ++l)
  {
    if (result[l].size() == 1)
      result[l].resize(dimension, points[l][0]);
    AssertThrow(
      result[l].size() == dimension,
      ExcInput(internal::text("SpectralSettings::points: level ", l + 1, " has ", result[l].size(),
                              " counts, but the dimension is ", dimension, ".")));
    double total = 1;
    for (unsigned int d = 0; d < dimension; ++d)
    {
      AssertThrow(
        result[l][d] >= (l == 0 ? 2 : result[l - 1][d]),
        ExcInput(
          "SpectralSettings::points: levels run from coarse to fine, so the counts must start "
          "from at least 2 and never fall."));
      total *= result[l][d] + (d == 0 ? 2. : 0.);
    }
    AssertThrow(total <= std::numeric_limits<int>::max(),
                ExcInput("SpectralSettings::points: a level must have fewer than 2^31 points."));
  }
  return result;
}
} // namespace pintoc
