#pragma once

#include "spectral/grid.h"

namespace pintoc::internal
{
/// The derivative in one direction, on a grid's values. Its functions are collective in space.
class GridDerivative
{
public:
  GridDerivative(const SpectralGrid &grid, unsigned int direction);

  /// Returns the derivative of @p values, or the product with its transpose, until the next call.
  const double *apply(const double *values, bool transposed);

private:
  using Plan = std::unique_ptr<fftw_plan_s, void (*)(fftw_plan)>;

  /// Along the lines of `lines`, in place.
  Plan plan_lines(fftw_r2r_kind kind) const;

  void differentiate_fourier(double sign);
  void differentiate_cosines(double sign);
  void differentiate_sines(double sign);

  /// Calls visit(first entry) for each line. Its entries are `stride` apart.
  template <typename Visitor>
  void for_each_line(const Visitor &visit);

  const BoundaryType boundary;
  const std::size_t n_values;
  const std::ptrdiff_t length;

  /// The wave number of one half wave, over the factor that a pair of transforms leaves.
  const double unit;
  std::ptrdiff_t stride = 1, n_slabs = 1;
  std::unique_ptr<double, void (*)(void *)> lines{nullptr, fftw_free};

  /// To the modes and back: for a periodic grid, or else for cosines and then for sines.
  std::vector<Plan> transforms;

  /// If the direction is split over the ranks: to whole lines, and back.
  std::vector<Plan> transposes;
};
} // namespace pintoc::internal
