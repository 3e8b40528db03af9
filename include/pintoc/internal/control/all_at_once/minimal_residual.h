#pragma once

#include <mpi.h>

#include <functional>
#include <vector>

namespace pintoc::internal
{
/// The generalized conjugate residual method, on arrays that the ranks of a communicator share.
class MinimalResidual
{
public:
  using Array = std::vector<double>;
  /// Turns a residual into a correction, and sets the image to the matrix times that.
  using Corrector = std::function<void(const Array &residual, Array &correction, Array &image)>;

  explicit MinimalResidual(MPI_Comm communicator) : communicator(communicator) {}

  /**
   * Sets @p solution, once the Euclidean norm of @p residual has fallen by @p reduction or the
   * iterations are spent, and returns their number. The residual is the right side on entry.
   */
  unsigned int solve(const Corrector &correct, double reduction, Array &residual, Array &solution);

private:
  /// Makes the image in place @p k orthogonal to those before, and of length 1. False if it is 0.
  bool orthogonalize(unsigned int k);

  MPI_Comm communicator;
  std::vector<Array> corrections, images;
  /// Column k gives the k-th image as it came, in the orthonormal ones.
  std::vector<std::vector<double>> triangle;
};
} // namespace pintoc::internal
