#include "driver/settings/space_settings.h"

#include <pintoc/internal/base/optional_parts.h>

#include "base/refusals.h"
#include "fem/mesh_size.h"
#include "fem/solver_choice.h"

#include <cmath>
#include <numeric>

namespace pintoc::internal
{
namespace
{
ScalarField region_field(const SpaceSettings &space, const Vocabulary &vocabulary)
{
  return space.refined_region.empty()
           ? ScalarField()
           : Expression("Space/Refined region", space.refined_region, vocabulary).as_field();
}

CellSource coarse_cells(const SpaceSettings &space, const DomainSettings &domain,
                        const unsigned int dimension)
{
  if (!domain.mesh_file.empty())
    return *domain.mesh_cells;
  const Box box = domain.box(dimension);
  return box_cells(box.origin, box.lengths, per_direction(space.cells, dimension, "Space/Cells"));
}

template <int dim>
std::unique_ptr<Discretization>
make_elements(const SpaceSettings &space, const DomainSettings &domain,
              const ProblemSettings &given, const SpaceTimeCommunicator &communicator,
              const Discretization *same_mesh)
{
  const Vocabulary vocabulary = given.vocabulary();
  const ProblemSettings::Equations equations = given.equations();
  FiniteElementProblem<dim> problem;
  problem.component_boundaries = domain.conditions(vocabulary, equations.components);
  problem.components = equations.components;
  problem.reaction = equations.reaction;
  problem.typical_state = given.initial_field();
  if (same_mesh != nullptr)
    return std::make_unique<FiniteElementBackend<dim>>(
      dynamic_cast<const FiniteElementBackend<dim> &>(*same_mesh).with_coefficients(problem));
  problem.mesh = domain.mesh_file.empty()
                   ? box_mesh<dim>(domain.box(dim), per_direction(space.cells, dim, "Space/Cells"))
                   : gmsh_mesh<dim>(domain.mesh_text);
  problem.refined_region = region_field(space, vocabulary);
  problem.is_axisymmetric = domain.is_axisymmetric;
  return std::make_unique<FiniteElementBackend<dim>>(communicator, problem, space.elements);
}
} // namespace

void SpaceSettings::add_parameters(dealii::ParameterHandler &prm)
{
  const Subsection section(prm, "Space");
  add_selection(
    prm, "Backend", backend,
    {{"spectral", Backend::spectral}, {"finite element", Backend::finite_element}},
    "spectral is the faster on a box with constant capacity and diffusivity, and one homogeneous "
    "condition. finite element takes everything else.");
  spectral.add_parameters(prm);
  prm.add_parameter(
    "Cells", cells,
    "Finite elements: those of a box before it is refined, in each direction or in all.",
    dealii::Patterns::List(dealii::Patterns::Integer(1)));
  elements.add_parameters(prm);
  prm.add_parameter("Refined region", refined_region,
                    "Finite elements: a condition such as x^2 + y^2 < 0.1. Local refinements split "
                    "the cells that meet it at their centre or at a vertex.");
}

void SpaceSettings::check(const DomainSettings &domain, const unsigned int dimension) const
{
  AssertThrow(has_fftw || backend != Backend::spectral,
              ExcInput("Space/Backend: spectral needs FFTW, and this pintoc was built with "
                       "PINTOC_WITH_FFTW=OFF. Set it to 'finite element', with Space/Refinements "
                       "in place of Space/Points."));
  const SpaceSettings plain;
  const auto belongs_to = [&](const Backend owner, const std::string &name, const bool changed)
  {
    refuse_unused(changed && backend != owner, "Space/" + name, "Space/Backend",
                  backend == Backend::spectral ? "is spectral" : "is finite element");
  };
  belongs_to(Backend::spectral, "Points", !spectral.points.empty());
  belongs_to(Backend::spectral, "FFT planning", spectral.planning != plain.spectral.planning);
  belongs_to(Backend::finite_element, "Cells", cells != plain.cells);
  belongs_to(Backend::finite_element, "Refinements", !elements.refinements.empty());
  belongs_to(Backend::finite_element, "Degree", elements.degrees != plain.elements.degrees);
  belongs_to(Backend::finite_element, "Local refinements", elements.local_refinements > 0);
  belongs_to(Backend::finite_element, "Linear solver", elements.solver != plain.elements.solver);
  refuse_unused(!refined_region.empty() && elements.local_refinements == 0, "Space/Refined region",
                "Space/Local refinements", "is 0");
  require(elements.local_refinements == 0 || !refined_region.empty(), "Space/Refined region");
  refuse_unused(cells != plain.cells && !domain.mesh_file.empty(), "Space/Cells",
                "Domain/Mesh file", "is set");
  domain.check(dimension, backend == Backend::spectral);
}

unsigned int SpaceSettings::n_levels(const unsigned int dimension) const
{
  return backend == Backend::spectral ? spectral.shapes(dimension).size()
                                      : elements.levels().size();
}

SpaceSettings::Size SpaceSettings::expected_size(const DomainSettings &domain,
                                                 const Vocabulary &vocabulary,
                                                 const unsigned int n_space_ranks) const
{
  const unsigned int dimension = vocabulary.dimension;
  if (backend == Backend::spectral)
  {
    std::vector<unsigned int> shape = spectral.shapes(dimension).back();
    shape[0] += 2;
    return {std::accumulate(shape.begin(), shape.end(), 1. * vocabulary.n_components(),
                            std::multiplies<>()),
            0, 0};
  }
  const CellSource coarse = coarse_cells(*this, domain, dimension);
  if (domain.mesh_file.empty())
    check_coarse_cells(coarse.count);
  const std::vector<FiniteElementSettings::Level> levels = elements.levels();
  const auto [refinements, degree] = levels.back();
  if (coarse.is_simplex)
    check_simplex_settings(degree, elements.local_refinements);
  const double added = forecast_added_cells(coarse, refinements, elements.local_refinements,
                                            region_field(*this, vocabulary));
  check_added_cells(added, n_space_ranks);
  const double n_cells =
    std::ldexp(coarse.count, static_cast<int>(dimension * refinements)) + added;
  // So many simplices share the vertices of one cube, and their rows are shorter by about half.
  const double per_cube = !coarse.is_simplex ? 1 : dimension == 2 ? 2 : 5;
  const double unknowns =
    vocabulary.n_components() * n_cells * std::pow(degree, dimension) / per_cube;
  const double row_length = std::pow(degree + 2, dimension) / std::sqrt(per_cube);

  // Every rank holds the coarse cells of each level's mesh, and all cells if p4est cannot.
  const double n_meshes = refinements - levels.front().refinements + 1;
  const double held =
    n_meshes * coarse.count + n_cells / (dimension == 1 || coarse.is_simplex ? 1 : n_space_ranks);
  constexpr std::array<double, 3> bytes_per_cell = {200, 400, 1000};
  return {unknowns, unknowns * row_length * (sizeof(double) + sizeof(int)),
          held * bytes_per_cell[dimension - 1] / std::sqrt(per_cube),
          n_cells * std::pow(degree + 1, dimension) / std::sqrt(per_cube) *
            (5 + dimension * dimension) * sizeof(double),
          coarse.is_simplex};
}

bool SpaceSettings::factors(const unsigned int dimension, const double unknowns,
                            const unsigned int n_space_ranks) const
{
  return backend == Backend::finite_element &&
         (elements.solver == LinearSolver::automatic
            ? factoring_pays(dimension, unknowns, n_space_ranks)
            : elements.solver == LinearSolver::direct);
}

std::string SpaceSettings::size_parameters() const
{
  if (backend == Backend::spectral)
    return "Space/Points";
  return text(cells != SpaceSettings().cells ? "Space/Cells, " : "", "Space/Refinements, ",
              elements.local_refinements > 0 ? "Space/Local refinements, " : "", "Space/Degree");
}

std::unique_ptr<Discretization> SpaceSettings::make(const ProblemSettings &problem,
                                                    const DomainSettings &domain,
                                                    const SpaceTimeCommunicator &communicator,
                                                    const Discretization *same_mesh) const
{
#ifdef PINTOC_WITH_FFTW
  if (backend == Backend::spectral)
  {
    const ProblemSettings::Equations equations = problem.equations();
    return std::make_unique<SpectralBackend>(communicator, domain.box(*problem.dimension),
                                             equations.components, equations.reaction, spectral);
  }
#endif
  constexpr std::array by_dimension = {make_elements<1>, make_elements<2>, make_elements<3>};
  return by_dimension[*problem.dimension - 1](*this, domain, problem, communicator, same_mesh);
}
} // namespace pintoc::internal
