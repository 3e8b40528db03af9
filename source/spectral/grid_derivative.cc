#include "spectral/grid_derivative.h"

#include <fftw3-mpi.h>

#include <cmath>

namespace pintoc::internal
{
GridDerivative::GridDerivative(const SpectralGrid &grid, const unsigned int direction)
  : boundary(grid.box.boundary), n_values(grid.n_values()), length(grid.shape[direction]),
    unit(M_PI / grid.box.lengths[direction] / (grid.periodic() ? 1. : 2.) / grid.shape[direction])
{
  for (unsigned int d = 0; d < direction; ++d)
    stride *= grid.shape[d];
  n_slabs = static_cast<std::ptrdiff_t>(n_values) / (stride * length);

  MPI_Comm ranks = grid.communicator.space();
  const bool is_split = grid.communicator.n_space_ranks() > 1 && direction + 1 == grid.shape.size();
  auto room = static_cast<std::ptrdiff_t>(n_values);
  if (std::array<std::ptrdiff_t, 3> unused{}; is_split)
    room = fftw_mpi_local_size_2d_transposed(length, stride, ranks, &unused[0], &unused[1],
                                             &n_slabs, &unused[2]);
  lines.reset(fftw_alloc_real(room + 1));
  if (is_split)
  {
    for (const auto &[rows, columns] : {std::pair{length, stride}, {stride, length}})
      transposes.emplace_back(
        fftw_mpi_plan_transpose(rows, columns, lines.get(), lines.get(), ranks, FFTW_ESTIMATE),
        fftw_destroy_plan);
    stride = 1;
  }
  for (const fftw_r2r_kind kind :
       grid.periodic() ? std::vector{FFTW_R2HC, FFTW_HC2R}
                       : std::vector{FFTW_REDFT10, FFTW_REDFT01, FFTW_RODFT10, FFTW_RODFT01})
    transforms.push_back(plan_lines(kind));
}

GridDerivative::Plan GridDerivative::plan_lines(const fftw_r2r_kind kind) const
{
  const fftw_iodim64 line{length, stride, stride};
  const std::array<fftw_iodim64, 2> others = {
    {{n_slabs, length * stride, length * stride}, {stride, 1, 1}}};
  return {fftw_plan_guru64_r2r(1, &line, others.size(), others.data(), lines.get(), lines.get(),
                               &kind, FFTW_ESTIMATE),
          fftw_destroy_plan};
}

template <typename Visitor>
void GridDerivative::for_each_line(const Visitor &visit)
{
  for (std::ptrdiff_t slab = 0; slab < n_slabs; ++slab)
    for (std::ptrdiff_t offset = 0; offset < stride; ++offset)
      visit(lines.get() + slab * length * stride + offset);
}

void GridDerivative::differentiate_fourier(const double sign)
{
  fftw_execute(transforms[0].get());
  for_each_line(
    [&](double *modes)
    {
      // Entry k is the real part of mode k, and entry length - k its imaginary part.
      modes[0] = 0;
      for (std::ptrdiff_t k = 1; 2 * k <= length; ++k)
      {
        double &real = modes[k * stride], &imaginary = modes[(length - k) * stride];
        const double factor = 2 * k == length ? 0 : 2 * sign * unit * static_cast<double>(k);
        real = -factor * std::exchange(imaginary, factor * real);
      }
    });
  fftw_execute(transforms[1].get());
}

/// Entry k has k half waves among the cosines, and k + 1 among the sines.
void GridDerivative::differentiate_cosines(const double sign)
{
  fftw_execute(transforms[0].get());
  for_each_line(
    [&](double *modes)
    {
      for (std::ptrdiff_t k = 1; k < length; ++k)
        modes[(k - 1) * stride] = -sign * unit * static_cast<double>(k) * modes[k * stride];
      modes[(length - 1) * stride] = 0;
    });
  fftw_execute(transforms[3].get());
}

void GridDerivative::differentiate_sines(const double sign)
{
  fftw_execute(transforms[2].get());
  for_each_line(
    [&](double *modes)
    {
      for (std::ptrdiff_t k = length - 1; k > 0; --k)
        modes[k * stride] = sign * unit * static_cast<double>(k) * modes[(k - 1) * stride];
      modes[0] = 0;
    });
  fftw_execute(transforms[1].get());
}

const double *GridDerivative::apply(const double *values, const bool transposed)
{
  std::copy_n(values, n_values, lines.get());
  if (!transposes.empty())
    fftw_execute(transposes[0].get());
  // By parts, the transpose is the negative derivative in the other basis.
  const double sign = transposed ? -1 : 1;
  if (boundary == BoundaryType::periodic)
    differentiate_fourier(sign);
  else if ((boundary == BoundaryType::neumann) != transposed)
    differentiate_cosines(sign);
  else
    differentiate_sines(sign);
  if (!transposes.empty())
    fftw_execute(transposes[1].get());
  return lines.get();
}
} // namespace pintoc::internal
