#include "spectral/transform.h"

#include <pintoc/internal/base/collective.h>

#include <fftw3-mpi.h>

#include <cstring>

namespace pintoc::internal
{
namespace
{
/// The cosine or sine transform of type II and its inverse, for every axis.
struct RealKinds
{
  explicit RealKinds(const BoundaryType boundary)
  {
    const bool cosine = boundary == BoundaryType::neumann;
    forward.fill(cosine ? FFTW_REDFT10 : FFTW_RODFT10);
    backward.fill(cosine ? FFTW_REDFT01 : FFTW_RODFT01);
  }
  std::array<fftw_r2r_kind, 3> forward{}, backward{};
};

fftw_complex *as_complex(double *entries)
{
  return reinterpret_cast<fftw_complex *>(entries);
}
} // namespace

Transform::Transform(MPI_Comm communicator, const std::vector<unsigned int> &shape,
                     const BoundaryType boundary, const FftPlanning planning)
  : row_length(shape[0]), padded_row_length(shape[0])
{
  const std::vector<std::ptrdiff_t> extents(shape.rbegin(), shape.rend());
  for (unsigned int d = shape.size(); d-- > 0;)
    spectrum_axes.push_back(d);
  const unsigned int flags =
    FFTW_DESTROY_INPUT | (planning == FftPlanning::measure ? FFTW_MEASURE : FFTW_ESTIMATE);
  if (size_of(communicator) == 1)
    plan_alone(extents, boundary, flags);
  else
    plan_distributed(communicator, extents, boundary, flags);
  AssertThrow(forward && backward,
              ExcInput("SpectralSettings::points: FFTW has no plan for this grid."));
}

void Transform::allocate(const std::size_t n_entries)
{
  for (Buffer *buffer : {&value_buffer, &spectrum_buffer})
  {
    buffer->reset(fftw_alloc_real(n_entries + 1));
    if (!*buffer)
      throw std::bad_alloc();
  }
}

void Transform::plan_alone(const std::vector<std::ptrdiff_t> &extents, const BoundaryType boundary,
                           const unsigned int flags)
{
  const std::vector<int> n(extents.begin(), extents.end());
  const auto rank = static_cast<int>(n.size());
  for (int axis = 0; axis + 1 < rank; ++axis)
    n_rows *= n[axis];
  allocate(n_rows * (row_length + 2));
  value_slab = spectrum_slab = {0, extents[0]};
  if (boundary == BoundaryType::periodic)
  {
    if (rank == 1)
      spectrum_slab.count = extents[0] / 2 + 1;
    forward.reset(fftw_plan_dft_r2c(rank, n.data(), values(), as_complex(spectrum()), flags));
    backward.reset(fftw_plan_dft_c2r(rank, n.data(), as_complex(spectrum()), values(), flags));
    return;
  }
  const RealKinds kinds(boundary);
  forward.reset(fftw_plan_r2r(rank, n.data(), values(), spectrum(), kinds.forward.data(), flags));
  backward.reset(fftw_plan_r2r(rank, n.data(), spectrum(), values(), kinds.backward.data(), flags));
}

void Transform::plan_distributed(MPI_Comm communicator, const std::vector<std::ptrdiff_t> &extents,
                                 const BoundaryType boundary, const unsigned int flags)
{
  const auto rank = static_cast<int>(extents.size());
  AssertThrow(rank > 1,
              ExcInput("SpaceTimeCommunicator::n_space_ranks: the spectral backend cannot split a "
                       "one-dimensional grid. Give all ranks to time."));
  fftw_mpi_init();
  const bool periodic = boundary == BoundaryType::periodic;
  std::vector<std::ptrdiff_t> stored = extents;
  if (periodic)
  {
    stored.back() = extents.back() / 2 + 1;
    padded_row_length = 2 * stored.back();
  }
  const std::ptrdiff_t n_stored =
    fftw_mpi_local_size_transposed(rank, stored.data(), communicator, &value_slab.count,
                                   &value_slab.first, &spectrum_slab.count, &spectrum_slab.first);
  allocate(periodic ? 2 * n_stored : n_stored);
  n_rows = value_slab.count * (rank == 3 ? extents[1] : 1);
  std::swap(spectrum_axes[0], spectrum_axes[1]);

  const std::ptrdiff_t *n = extents.data();
  const unsigned int out = flags | FFTW_MPI_TRANSPOSED_OUT, in = flags | FFTW_MPI_TRANSPOSED_IN;
  if (periodic)
  {
    fftw_complex *modes = as_complex(spectrum());
    forward.reset(fftw_mpi_plan_dft_r2c(rank, n, values(), modes, communicator, out));
    backward.reset(fftw_mpi_plan_dft_c2r(rank, n, modes, values(), communicator, in));
    return;
  }
  const RealKinds kinds(boundary);
  forward.reset(
    fftw_mpi_plan_r2r(rank, n, values(), spectrum(), communicator, kinds.forward.data(), out));
  backward.reset(
    fftw_mpi_plan_r2r(rank, n, spectrum(), values(), communicator, kinds.backward.data(), in));
}

void Transform::values_to_spectrum()
{
  if (padded_row_length != row_length)
    for (std::size_t row = n_rows; row-- > 1;)
      std::memmove(values() + row * padded_row_length, values() + row * row_length,
                   row_length * sizeof(double));
  fftw_execute(forward.get());
}

void Transform::spectrum_to_values()
{
  fftw_execute(backward.get());
  if (padded_row_length != row_length)
    for (std::size_t row = 1; row < n_rows; ++row)
      std::memmove(values() + row * row_length, values() + row * padded_row_length,
                   row_length * sizeof(double));
}
} // namespace pintoc::internal
