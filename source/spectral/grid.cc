#include "spectral/grid.h"

#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/base/kernels.h>

#include <cmath>
#include <numeric>

namespace pintoc::internal
{
namespace
{
using Mode = std::array<int, 3>;

/// The half waves of each entry along one axis of FFTW's output, with the sign of a Fourier mode.
std::vector<int> half_waves(const BoundaryType boundary, const int n, const bool halved)
{
  std::vector<int> counts(halved ? n / 2 + 1 : n);
  std::iota(counts.begin(), counts.end(), boundary == BoundaryType::dirichlet ? 1 : 0);
  if (boundary == BoundaryType::periodic)
    for (int &count : counts)
      count = 2 * (2 * count <= n ? count : count - n);
  return counts;
}
} // namespace

template <typename Visitor>
void SpectralGrid::for_each_mode(const Visitor &visit) const
{
  // Directions beyond the dimension become fastest axes with one constant mode.
  std::array<unsigned int, 3> directions = {0, 1, 2};
  std::array<std::vector<int>, 3> axes = {{{0}, {0}, {0}}};
  for (unsigned int a = 0; a < shape.size(); ++a)
  {
    const unsigned int d = directions[a] = transform.spectrum_axes[a];
    axes[a] = half_waves(box.boundary, static_cast<int>(shape[d]), periodic() && d == 0);
  }
  const unsigned int n_parts = periodic() ? 2 : 1;
  Mode mode{};
  for (std::ptrdiff_t i = 0; i < transform.spectrum_slab.count; ++i)
    for (const int middle : axes[1])
      for (const int fastest : axes[2])
      {
        mode[directions[0]] = axes[0][transform.spectrum_slab.first + i];
        mode[directions[1]] = middle;
        mode[directions[2]] = fastest;
        for (unsigned int part = 0; part < n_parts; ++part)
          visit(mode);
      }
}

SpectralGrid::SpectralGrid(const SpaceTimeCommunicator &communicator, const Box &box,
                           const std::vector<unsigned int> &shape, const FftPlanning planning,
                           const unsigned int n_components)
  : communicator(communicator), box(box), shape(shape), n_components(n_components),
    transform(this->communicator.space(), shape, box.boundary, planning)
{
  for_each_mode(
    [&](const Mode &mode)
    {
      // Parseval's weight of this entry, and the factor that a pair of transforms leaves.
      double weight = 1, round_trip = 1;
      for (unsigned int d = 0; d < shape.size(); ++d)
      {
        const double n = shape[d];
        const bool unpaired = mode[d] == 0 || mode[d] == n;
        weight *= box.lengths[d] / (n * n);
        if (periodic())
          weight *= d == 0 && !unpaired ? 2 : 1;
        else
          weight *= unpaired ? 0.25 : 0.5;
        round_trip *= periodic() ? n : 2 * n;
      }
      to_coefficient.push_back(std::sqrt(weight));
      to_spectrum.push_back(1 / (std::sqrt(weight) * round_trip));
    });
  partitioner = std::make_shared<dealii::Utilities::MPI::Partitioner>(
    n_components * n_coefficients(), 0, this->communicator.space());
}

std::vector<double> SpectralGrid::eigenvalues() const
{
  std::vector<double> result;
  result.reserve(n_coefficients());
  for_each_mode(
    [&](const Mode &mode)
    {
      double sum = 0;
      for (unsigned int d = 0; d < shape.size(); ++d)
        sum += std::pow(M_PI * mode[d] / box.lengths[d], 2);
      result.push_back(sum);
    });
  return result;
}

std::vector<double> SpectralGrid::frequencies(const Position &velocity) const
{
  std::vector<double> result;
  bool is_real_part = false;
  for_each_mode(
    [&](const Mode &mode)
    {
      // The highest mode is sampled at its extremes only, where it has no slope.
      double sum = 0;
      for (unsigned int d = 0; d < shape.size(); ++d)
        sum +=
          mode[d] == static_cast<int>(shape[d]) ? 0 : velocity[d] * M_PI * mode[d] / box.lengths[d];
      is_real_part = !is_real_part;
      if (is_real_part)
        result.push_back(sum);
    });
  return result;
}

double SpectralGrid::inner_product(const DistributedVector &a, const DistributedVector &b) const
{
  const double local = kernels::dot(a.begin(), b.begin(), n_components * n_coefficients());
  return communicator.n_space_ranks() == 1 ? local : sum_over(communicator.space(), local);
}

double SpectralGrid::volume() const
{
  return std::accumulate(box.lengths.begin(), box.lengths.end(), 1., std::multiplies<>());
}

Position SpectralGrid::first_point() const
{
  Position point{};
  for (unsigned int d = 0; d < shape.size(); ++d)
    point[d] = box.origin[d] + (periodic() ? 0 : 0.5 * spacing(d));
  return point;
}

std::array<std::vector<double>, 3> SpectralGrid::local_axes() const
{
  std::array<std::vector<double>, 3> axes = {{{0}, {0}, {0}}};
  for (unsigned int d = 0; d < shape.size(); ++d)
  {
    const Slab own = d + 1 < shape.size() ? Slab{0, shape[d]} : transform.value_slab;
    axes[d].clear();
    for (std::ptrdiff_t i = own.first; i < own.first + own.count; ++i)
      axes[d].push_back(box.origin[d] + box.lengths[d] *
                                          (static_cast<double>(i) + (periodic() ? 0 : 0.5)) /
                                          shape[d]);
  }
  return axes;
}

std::vector<Position> SpectralGrid::positions() const
{
  std::vector<Position> points;
  points.reserve(n_values());
  for_each_position([&](const Position &point) { points.push_back(point); });
  return points;
}

std::uint64_t SpectralGrid::first_index() const
{
  return std::accumulate(shape.begin(), shape.end() - 1,
                         static_cast<std::uint64_t>(transform.value_slab.first),
                         std::multiplies<>());
}

void SpectralGrid::synthesize(const DistributedVector &coefficients, const unsigned int component)
{
  kernels::multiply(transform.spectrum(), 1, coefficients.begin() + component * n_coefficients(),
                    to_spectrum.data(), n_coefficients());
  transform.spectrum_to_values();
}

void SpectralGrid::analyze(const double factor, DistributedVector &coefficients,
                           const unsigned int component)
{
  transform.values_to_spectrum();
  kernels::multiply(coefficients.begin() + component * n_coefficients(), factor,
                    transform.spectrum(), to_coefficient.data(), n_coefficients());
}

void SpectralGrid::get_values(const DistributedVector &coefficients, double *all_values)
{
  for (unsigned int k = 0; k < n_components; ++k)
  {
    synthesize(coefficients, k);
    std::copy_n(values(), n_values(), all_values + k * n_values());
  }
}

void SpectralGrid::set_values(const double factor, const double *all_values,
                              DistributedVector &coefficients)
{
  for (unsigned int k = 0; k < n_components; ++k)
  {
    std::copy_n(all_values + k * n_values(), n_values(), values());
    analyze(factor, coefficients, k);
  }
}

std::vector<unsigned int>
SpectralGrid::shared_coefficients(const std::vector<unsigned int> &coarse_shape,
                                  const std::vector<unsigned int> &fine_shape) const
{
  std::vector<unsigned int> indices;
  unsigned int index = 0;
  for_each_mode(
    [&](const Mode &mode)
    {
      bool shared = true;
      for (unsigned int d = 0; d < shape.size(); ++d)
        shared = shared && (std::abs(mode[d]) < static_cast<int>(coarse_shape[d]) ||
                            coarse_shape[d] == fine_shape[d]);
      if (shared)
        indices.push_back(index);
      ++index;
    });
  return indices;
}
} // namespace pintoc::internal
