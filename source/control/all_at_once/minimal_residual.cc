#include <pintoc/internal/control/all_at_once/minimal_residual.h>

#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/base/kernels.h>

#include <cmath>

namespace pintoc::internal
{
namespace
{
double own_product(const MinimalResidual::Array &a, const MinimalResidual::Array &b)
{
  return kernels::dot(a.data(), b.data(), a.size());
}

void add_multiple(MinimalResidual::Array &sum, const double factor, const MinimalResidual::Array &x)
{
  kernels::axpby(sum.data(), 1, sum.data(), factor, x.data(), x.size());
}
} // namespace

bool MinimalResidual::orthogonalize(const unsigned int k)
{
  Array &image = images[k];
  std::vector<double> &column = triangle[k];
  column.resize(k);
  for (unsigned int j = 0; j < k; ++j)
    column[j] = own_product(images[j], image);
  MPI_Allreduce(MPI_IN_PLACE, column.data(), static_cast<int>(k), MPI_DOUBLE, MPI_SUM,
                communicator);
  for (unsigned int j = 0; j < k; ++j)
    add_multiple(image, -column[j], images[j]);
  const double length =
    column.emplace_back(std::sqrt(sum_over(communicator, own_product(image, image))));
  kernels::axpby(image.data(), 1 / length, image.data(), 0, image.data(), image.size());
  return length > 0;
}

unsigned int MinimalResidual::solve(const Corrector &correct, const double reduction,
                                    Array &residual, Array &solution)
{
  constexpr unsigned int cycle_length = 20, max_iterations = 15 * cycle_length;
  for (std::vector<Array> *list : {&corrections, &images, &triangle})
    list->resize(cycle_length);
  const auto residual_square = [&]
  { return sum_over(communicator, own_product(residual, residual)); };
  double square = residual_square();
  const double goal = reduction * reduction * square;
  solution.assign(residual.size(), std::isfinite(square) ? 0 : square);

  unsigned int iterations = 0;
  while (square > goal && iterations < max_iterations)
  {
    std::vector<double> factors;
    for (unsigned int k = 0; k < cycle_length && square > goal; ++k, ++iterations)
    {
      corrections[k].resize(residual.size());
      images[k].resize(residual.size());
      correct(residual, corrections[k], images[k]);
      if (!orthogonalize(k))
      {
        iterations = max_iterations;
        break;
      }
      factors.push_back(sum_over(communicator, own_product(images[k], residual)));
      add_multiple(residual, -factors.back(), images[k]);
      square = residual_square();
    }
    for (std::size_t k = factors.size(); k-- > 0;)
    {
      factors[k] /= triangle[k][k];
      add_multiple(solution, factors[k], corrections[k]);
      for (std::size_t j = 0; j < k; ++j)
        factors[j] -= triangle[k][j] * factors[k];
    }
  }
  return iterations;
}
} // namespace pintoc::internal
