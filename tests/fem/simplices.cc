#include <pintoc/fem/finite_element_backend.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/grid/grid_generator.h>

#include "support/checks.h"
#include "support/layouts.h"
#include "support/problems.h"

using namespace pintoc;
using namespace pintoc::testing;

namespace
{
using SimplexDimensions =
  std::tuple<std::integral_constant<int, 2>, std::integral_constant<int, 3>>;

template <int dim>
FiniteElementProblem<dim> cube_of_simplices()
{
  FiniteElementProblem<dim> problem;
  problem.mesh = [](dealii::Triangulation<dim> &mesh)
  { dealii::GridGenerator::subdivided_hyper_cube_with_simplices(mesh, dim == 2 ? 2 : 1); };
  problem.boundary.elsewhere = BoundaryType::neumann;
  return problem;
}

double parabola(const Position &x, const double slope)
{
  return x[0] * x[1] + x[2] * x[2] + slope * x[0];
}
} // namespace

BOOST_AUTO_TEST_SUITE(fem)
BOOST_AUTO_TEST_SUITE(operators)

BOOST_AUTO_TEST_CASE_TEMPLATE(refined_simplices_hold_parabolas, Dimension, SimplexDimensions)
{
  constexpr int dim = Dimension::value;
  const SpaceTimeCommunicator ranks = all_in_space();
  const FiniteElementBackend<dim> coarse(ranks, cube_of_simplices<dim>(), {{0}, {2}});
  const FiniteElementBackend<dim> fine(ranks, cube_of_simplices<dim>(), {{0, 2}, {2}});
  const DistributedVector exact = sample(fine, parabola, 3),
                          one = sample(
                            fine, [](const Position &, double) { return 1.; }, 0);
  BOOST_CHECK_CLOSE(fine.inner_product(exact, one), 1.75 + (dim == 3 ? 1. / 3 : 0), 1e-10);
  BOOST_CHECK_CLOSE(fine.probe({{0.3, 0.7, 0}})(exact)[0], 1.11, 1e-10);

  DistributedVector error = exact;
  error *= -1;
  fine.hierarchy().transfers[0].prolongate_and_add(sample(coarse, parabola, 3), error);
  BOOST_TEST(error.linfty_norm() < 1e-13);
}

BOOST_AUTO_TEST_CASE(refinement_does_not_flatten_tetrahedra)
{
  const FiniteElementBackend<3> space(all_in_space(), cube_of_simplices<3>(), {{3}, {1}});
  double longest = 0;
  for (const auto &cell : space.dof_handler().active_cell_iterators())
    for (const unsigned int line : cell->line_indices())
      longest = std::max(longest, cell->line(line)->diameter());
  // The first refinement cannot avoid an edge of length 1. From then on, the longest is halved.
  BOOST_CHECK_CLOSE(longest, 0.25, 1e-10);
}

BOOST_AUTO_TEST_SUITE_END()
BOOST_AUTO_TEST_SUITE_END()
