#pragma once

#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/base/vector_operations.h>

#include <deal.II/lac/full_matrix.h>

#include <array>
#include <cmath>

namespace pintoc::internal
{
/**
 * Anderson's acceleration of x = G(x): the next iterate combines the last few values of G so that
 * the same combination of the defects G(x) - x is smallest. On a linear problem it acts like GMRES.
 */
template <typename VectorType>
class Anderson
{
public:
  /// An iterate consists of @p n_parts vectors like @p model.
  Anderson(const VectorType &model, MPI_Comm space, const std::size_t n_parts = 1)
    : space(space), images(depth + 1, std::vector<VectorType>(n_parts, model)), defects(images),
      difference(model)
  {
  }

  void restart() { count = 0; }

  /// Turns @p image, which is G(@p x), into the next iterate. Both point to their first part.
  void improve(const VectorType *x, VectorType *image)
  {
    const unsigned int newest = count++ % images.size();
    const unsigned int n = std::min<unsigned int>(count, images.size());
    dealii::FullMatrix<double> gram(n);
    for (std::size_t part = 0; part < images[0].size(); ++part)
    {
      assign(images[newest][part], image[part]);
      assign(defects[newest][part], 1, image[part], -1, x[part]);
      for (unsigned int i = 0; i < n; ++i)
        for (unsigned int j = 0; j <= i; ++j)
          gram(j, i) = gram(i, j) += local_dot(defects[i][part], defects[j][part]);
    }
    MPI_Allreduce(MPI_IN_PLACE, &gram(0, 0), static_cast<int>(n * n), MPI_DOUBLE, MPI_SUM, space);

    // The weights are proportional to gram^-1 times ones. Scaling keeps the matrix invertible.
    std::array<double, depth + 1> scales{}, weights{};
    for (unsigned int i = 0; i < n; ++i)
      if (scales[i] = 1 / std::sqrt(gram(i, i)); !std::isnormal(scales[i]))
        return;
    for (unsigned int i = 0; i < n; ++i)
      for (unsigned int j = 0; j < n; ++j)
        gram(i, j) = gram(i, j) * scales[i] * scales[j] + (i == j ? 1e-10 : 0);
    gram.gauss_jordan();
    double sum = 0;
    for (unsigned int i = 0; i < n; ++i)
    {
      for (unsigned int j = 0; j < n; ++j)
        weights[i] += scales[i] * gram(i, j) * scales[j];
      sum += weights[i];
    }
    // Written as a correction, so that entries on which all images agree stay exact.
    for (unsigned int i = 0; i < n; ++i)
      for (std::size_t part = 0; i != newest && part < images[i].size(); ++part)
      {
        assign(difference, 1, images[i][part], -1, images[newest][part]);
        assign(image[part], 1, image[part], weights[i] / sum, difference);
      }
  }

private:
  static constexpr unsigned int depth = 4;

  MPI_Comm space;
  std::vector<std::vector<VectorType>> images, defects;
  VectorType difference;
  unsigned int count = 0;
};
} // namespace pintoc::internal
