#include "support/checks.h"
#include "support/problems.h"

#include <random>

using namespace pintoc;
using namespace pintoc::testing;

namespace
{
/// A random box with two random grids, split over all ranks unless it is one-dimensional.
struct RandomGrids
{
  explicit RandomGrids(const unsigned int seed)
    : random(seed), dimension(1 + seed % 3),
      ranks(MPI_COMM_WORLD,
            dimension == 1 ? 1 : dealii::Utilities::MPI::n_mpi_processes(MPI_COMM_WORLD))
  {
    box.boundary = static_cast<BoundaryType>(seed / 3 % 3);
    for (unsigned int d = 0; d < dimension; ++d)
    {
      box.lengths.push_back(1.5 + uniform());
      box.origin[d] = uniform();
      coarse.push_back(3 + random() % 6);
      fine.push_back(coarse.back() + random() % 6);
    }
  }

  double uniform() { return std::uniform_real_distribution<double>(-1, 1)(random); }

  /// A function that looks random on any grid, and is the same on all ranks.
  std::function<double(const Position &, double)> noise()
  {
    return [phase = uniform()](const Position &x, double)
    { return std::sin(1e3 * (phase + x[0] * x[0] + 1.7 * x[1] * x[1] + 2.3 * x[2] * x[2])); };
  }

  /// A random eigenfunction of -Laplace that the coarse grid resolves, and its eigenvalue.
  std::pair<std::function<double(const Position &, double)>, double> eigenfunction()
  {
    Position waves{}, phases{};
    for (unsigned int d = 0; d < dimension; ++d)
    {
      const bool periodic = box.boundary == BoundaryType::periodic;
      const auto count =
        periodic ? 2 * (random() % ((coarse[d] + 1) / 2)) : 1 + random() % (coarse[d] - 1);
      waves[d] = M_PI * static_cast<double>(count) / box.lengths[d];
      phases[d] = periodic ? uniform() : box.boundary == BoundaryType::neumann ? 0 : M_PI / 2;
    }
    const auto function = [waves, phases, origin = box.origin](const Position &x, double)
    {
      double product = 1;
      for (unsigned int d = 0; d < 3; ++d)
        product *= std::cos(waves[d] * (x[d] - origin[d]) - phases[d]);
      return product;
    };
    return {function, waves[0] * waves[0] + waves[1] * waves[1] + waves[2] * waves[2]};
  }

  std::mt19937 random;
  unsigned int dimension;
  SpaceTimeCommunicator ranks;
  Box box;
  std::vector<unsigned int> coarse, fine;
};

constexpr unsigned int n_seeds = 90;
} // namespace

BOOST_AUTO_TEST_SUITE(spectral)

BOOST_AUTO_TEST_CASE(coefficients_keep_the_values_and_their_norm)
{
  for (unsigned int seed = 0; seed < n_seeds; ++seed)
  {
    RandomGrids grids(seed);
    const SpectralBackend space(grids.ranks, grids.box, 1, {}, {{grids.fine}});
    const auto function = grids.noise();
    const DistributedVector coefficients = sample(space, function);
    std::vector<double> values;
    space.get_point_values(coefficients, values);
    const std::vector<Position> points = space.points();
    double error = 0, square = 0;
    for (std::size_t i = 0; i < points.size(); ++i)
    {
      error = std::max(error, std::abs(values[i] - function(points[i], 0)));
      square += values[i] * values[i];
    }
    for (unsigned int d = 0; d < grids.dimension; ++d)
      square *= grids.box.lengths[d] / grids.fine[d];
    BOOST_TEST(error < 1e-13);
    BOOST_TEST(space.inner_product(coefficients, coefficients) ==
                 dealii::Utilities::MPI::sum(square, grids.ranks.space()),
               boost::test_tools::tolerance(1e-13));
  }
}

BOOST_AUTO_TEST_CASE(diffusion_and_reaction_act_as_their_formulas_say)
{
  for (unsigned int seed = 0; seed < n_seeds; ++seed)
  {
    RandomGrids grids(seed);
    const SpectralBackend space(grids.ranks, grids.box, 0.3, Reaction::nagumo(6), {{grids.fine}});
    const Equation<DistributedVector> equation = space.hierarchy().equations[0];
    const auto [mode, eigenvalue] = grids.eigenfunction();
    const DistributedVector y = sample(space, mode);
    DistributedVector result = y, expected = y;

    result.scale(*equation.implicit_diagonal);
    expected.equ(-0.3 * eigenvalue, y);
    BOOST_TEST(distance(result, expected) < 1e-11);

    const auto noise = grids.noise();
    equation.explicit_function({}, sample(space, noise), result);
    expected = sample(space, [&](const Position &x, double)
                      { return noise(x, 0) - 2 * std::pow(noise(x, 0), 3); });
    BOOST_TEST(distance(result, expected) < 1e-13);
  }
}

BOOST_AUTO_TEST_CASE(transfers_keep_resolved_modes_and_are_each_others_transposes)
{
  for (unsigned int seed = 0; seed < n_seeds; ++seed)
  {
    RandomGrids grids(seed);
    const SpectralBackend coarse(grids.ranks, grids.box, 1, {}, {{grids.coarse}});
    const SpectralBackend fine(grids.ranks, grids.box, 1, {}, {{grids.coarse, grids.fine}});
    const Transfer<DistributedVector> transfer = fine.hierarchy().transfers[0];

    const auto mode = grids.eigenfunction().first;
    DistributedVector down = sample(coarse, grids.noise()), up = sample(fine, mode);
    transfer.restrict_solution(up, down);
    BOOST_TEST(distance(down, sample(coarse, mode)) < 1e-13);
    up *= -1;
    transfer.prolongate_and_add(down, up);
    BOOST_TEST(up.l2_norm() < 1e-13);

    const DistributedVector a = sample(coarse, grids.noise()), b = sample(fine, grids.noise());
    up = 0;
    transfer.prolongate_and_add(a, up);
    transfer.restrict_residual(b, down);
    BOOST_TEST(std::abs(up * b - a * down) < 1e-13);
  }
}

BOOST_AUTO_TEST_SUITE_END()
