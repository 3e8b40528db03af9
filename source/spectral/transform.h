#pragma once

#include <pintoc/spectral/spectral_backend.h>

#include <fftw3.h>

#include <memory>
#include <vector>

namespace pintoc::internal
{
/// Consecutive indices of the slowest axis that one rank holds.
struct Slab
{
  std::ptrdiff_t first = 0, count = 0;
};

/**
 * FFTW's unnormalized transform between a rank's grid values and its part of the spectrum. Values
 * run fastest in x. So does the spectrum on one rank; on several, its two slowest axes are swapped,
 * which saves FFTW one exchange of data.
 */
class Transform
{
public:
  Transform(MPI_Comm communicator, const std::vector<unsigned int> &shape, BoundaryType boundary,
            FftPlanning planning);

  /// Both overwrite their input.
  void values_to_spectrum();
  void spectrum_to_values();

  double *values() { return value_buffer.get(); }
  double *spectrum() { return spectrum_buffer.get(); }
  std::size_t n_values() const { return n_rows * row_length; }

  /// The directions of the spectrum's axes, from the slowest to the fastest.
  std::vector<unsigned int> spectrum_axes;
  Slab value_slab, spectrum_slab;

private:
  using Buffer = std::unique_ptr<double, void (*)(void *)>;
  using Plan = std::unique_ptr<fftw_plan_s, void (*)(fftw_plan)>;

  void allocate(std::size_t n_entries);
  void plan_alone(const std::vector<std::ptrdiff_t> &extents, BoundaryType boundary,
                  unsigned int flags);
  void plan_distributed(MPI_Comm communicator, const std::vector<std::ptrdiff_t> &extents,
                        BoundaryType boundary, unsigned int flags);

  Buffer value_buffer{nullptr, fftw_free}, spectrum_buffer{nullptr, fftw_free};
  Plan forward{nullptr, fftw_destroy_plan}, backward{nullptr, fftw_destroy_plan};
  /// FFTW-MPI pads the rows of a real-to-complex transform; values() never shows that.
  std::size_t n_rows = 1, row_length, padded_row_length;
};
} // namespace pintoc::internal
