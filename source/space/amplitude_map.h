#pragma once

#include <pintoc/internal/base/vector_operations.h>
#include <pintoc/space/discretization.h>

namespace pintoc::internal
{
/// The map from amplitudes, which the first space rank holds, to a sum of fixed vectors.
class AmplitudeMap
{
public:
  AmplitudeMap(std::vector<DistributedVector> vectors, MPI_Comm space)
    : vectors(std::move(vectors)), space(space), amplitudes(this->vectors.size())
  {
  }

  void apply(const DistributedVector &control, DistributedVector &result) const
  {
    std::copy(control.begin(), control.end(), amplitudes.begin());
    MPI_Bcast(amplitudes.data(), static_cast<int>(amplitudes.size()), MPI_DOUBLE, 0, space);
    for (std::size_t k = 0; k < vectors.size(); ++k)
      assign(result, k == 0 ? 0 : 1, result, amplitudes[k], vectors[k]);
  }

  void apply_transposed(const DistributedVector &p, DistributedVector &control) const
  {
    for (std::size_t k = 0; k < vectors.size(); ++k)
      amplitudes[k] = local_dot(vectors[k], p);
    MPI_Reduce(amplitudes.data(), control.begin(), static_cast<int>(amplitudes.size()), MPI_DOUBLE,
               MPI_SUM, 0, space);
  }

  std::vector<DistributedVector> vectors;

private:
  MPI_Comm space;
  mutable std::vector<double> amplitudes;
};
} // namespace pintoc::internal
