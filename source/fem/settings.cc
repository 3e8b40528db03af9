#include <pintoc/fem/finite_element_backend.h>

#include <pintoc/internal/base/optional_parts.h>

#include "base/parameters.h"

#include <algorithm>

namespace pintoc
{
namespace
{
constexpr unsigned int max_degree = 4;
/// The deepest tree that every version of p4est holds in three dimensions.
constexpr unsigned int max_refinements = 18;
} // namespace

void FiniteElementSettings::add_parameters(dealii::ParameterHandler &prm)
{
  namespace Patterns = dealii::Patterns;
  prm.add_parameter("Refinements", refinements,
                    "Finite elements, required: how often the whole mesh is refined on each level, "
                    "from coarse to fine, or one number for all levels.",
                    Patterns::List(Patterns::Integer(0, max_refinements)));
  prm.add_parameter("Degree", degrees,
                    "Finite elements: the polynomial degree on each level, or one for all.",
                    Patterns::List(Patterns::Integer(1, max_degree)));
  prm.add_parameter(
    "Local refinements", local_refinements,
    "Finite elements: further refinements of the finest level in the Refined region.",
    Patterns::Integer(0, max_refinements));
  internal::add_selection(
    prm, "Linear solver", solver,
    {{"automatic", LinearSolver::automatic},
     {"direct", LinearSolver::direct},
     {"multigrid", LinearSolver::multigrid},
     {"amg", LinearSolver::amg}},
    "Finite elements: a factorization for each shift, or conjugate gradients "
    "with geometric or algebraic multigrid. automatic factors unless the level is very large, has "
    "many space ranks, or would not fit into memory.");
}

std::vector<FiniteElementSettings::Level> FiniteElementSettings::levels() const
{
  AssertThrow(internal::has_amg || solver != LinearSolver::amg,
              ExcInput("FiniteElementSettings::solver: amg needs Trilinos's ML or MueLu, and this "
                       "pintoc was built with PINTOC_WITH_AMG=OFF. Use multigrid or direct."));
  AssertThrow(!refinements.empty(),
              ExcInput("FiniteElementSettings::refinements: it must be set, for example to 3, 4."));
  AssertThrow(
    std::is_sorted(refinements.begin(), refinements.end()),
    ExcInput(
      "FiniteElementSettings::refinements: levels run from coarse to fine, so the numbers must not "
      "fall."));
  AssertThrow(refinements.back() + local_refinements <= max_refinements,
              ExcInput(internal::text(
                "FiniteElementSettings::refinements: with the local ones, there may be at most ",
                max_refinements, ".")));
  AssertThrow(!degrees.empty() && degrees.front() >= 1 && degrees.back() <= max_degree &&
                std::is_sorted(degrees.begin(), degrees.end()),
              ExcInput("FiniteElementSettings::degrees: it runs from 1 to 4, and must not fall "
                       "from level to level."));
  AssertThrow(degrees.size() == 1 || refinements.size() == 1 ||
                degrees.size() == refinements.size(),
              ExcInput(internal::text("FiniteElementSettings::degrees: it lists ", degrees.size(),
                                      " levels, but FiniteElementSettings::refinements lists ",
                                      refinements.size(), ".")));
  std::vector<Level> result(std::max(refinements.size(), degrees.size()));
  for (std::size_t l = 0; l < result.size(); ++l)
    result[l] = {refinements[std::min(l, refinements.size() - 1)],
                 degrees[std::min(l, degrees.size() - 1)]};
  return result;
}
} // namespace pintoc
