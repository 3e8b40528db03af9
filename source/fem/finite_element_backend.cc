#include <pintoc/fem/finite_element_backend.h>

#include "fem/backend_levels.h"
#include "fem/degree_refinement.h"
#include "fem/dirichlet_conflicts.h"
#include "fem/element_points.h"
#include "fem/element_reaction.h"
#include "fem/element_sensors.h"
#include "fem/flow_warning.h"
#include "fem/region_rule.h"
#include "fem/vtu_output.h"
#include "space/coarsening.h"
#include "space/diffusion_scaling.h"
#include "space/refinement.h"
#include "sparse/dissection.h"

namespace pintoc
{
template <int dim>
FiniteElementBackend<dim>::FiniteElementBackend(const SpaceTimeCommunicator &communicator,
                                                const FiniteElementProblem<dim> &problem,
                                                const AdditionalData &data)
  : implementation(std::make_shared<Implementation>(communicator, problem, data))
{
}

template <int dim>
FiniteElementBackend<dim>
FiniteElementBackend<dim>::with_coefficients(const FiniteElementProblem<dim> &problem) const
{
  const std::shared_ptr<Implementation> other = implementation->without_levels();
  other->problem.take_coefficients_of(problem);
  other->add_levels_like(*implementation);
  return FiniteElementBackend(other);
}

template <int dim>
std::shared_ptr<internal::DiffusionScaling>
FiniteElementBackend<dim>::with_scaled_diffusivity(const DistributedVector &exponent) const
{
  using Vector = DistributedVector;
  const std::shared_ptr<Implementation> scaled = implementation->without_levels();
  scaled->problem.diffusion_exponent = std::make_shared<Vector>(exponent);
  scaled->add_levels_like(*implementation);
  std::vector<internal::Term> terms;
  for (const Component &component : scaled->problem.components)
    terms.push_back({internal::Term::Form::diffusion, static_cast<unsigned int>(terms.size()),
                     component.diffusivity});
  const auto diffusion = std::make_shared<internal::TermSum>(scaled->integrals_of(terms));
  return std::make_shared<internal::DiffusionScaling>(internal::DiffusionScaling{
    std::make_shared<FiniteElementBackend>(FiniteElementBackend(scaled)),
    [scaled, diffusion](const double time, const Vector &y, const Vector &v, Vector &result)
    {
      internal::fill(result, 0);
      diffusion->add_scaled({time, &y}, v, {result, -1});
      scaled->operators().clear_fixed(result);
    },
    [diffusion](const double time, const Vector &y, const Vector &p, const double factor,
                Vector &result) {
      diffusion->add_scaled_transposed({time, &y}, p, {result, -factor});
    }});
}

template <int dim>
Equation<DistributedVector>
FiniteElementBackend<dim>::plain_diffusion(const bool keeps_dirichlet_entries) const
{
  const std::shared_ptr<Implementation> plain = implementation->without_levels();
  plain->problem.reduce_to_diffusion(keeps_dirichlet_entries);
  plain->finest = std::make_shared<internal::ElementSpace<dim>>(
    plain->finest->mesh, plain->finest->base().degree, plain->problem);
  const DistributedVector weights =
    internal::RegionRule<dim>(*plain->finest, ScalarField::constant(1), nullptr).weights();
  plain->add_level(false, &weights);
  return plain->levels.back()->equation();
}

template <int dim>
Hierarchy<DistributedVector> FiniteElementBackend<dim>::hierarchy() const
{
  Hierarchy<DistributedVector> result;
  for (const auto &level : implementation->levels)
    result.equations.push_back(level->equation());
  result.transfers = implementation->transfers;
  return result;
}

template <int dim>
std::vector<std::uint64_t> FiniteElementBackend<dim>::level_sizes() const
{
  std::vector<std::uint64_t> sizes;
  for (const auto &level : implementation->levels)
    sizes.push_back(level->operators->partitioner->size());
  return sizes;
}

template <int dim>
void FiniteElementBackend<dim>::interpolate(const ScalarField &field, const double time,
                                            DistributedVector &result) const
{
  implementation->levels.back()->interpolate(field, time, result);
}

template <int dim>
void FiniteElementBackend<dim>::check_data(const double time) const
{
  implementation->levels.back()->check_data(time);
}

template <int dim>
double FiniteElementBackend<dim>::inner_product(const DistributedVector &a,
                                                const DistributedVector &b) const
{
  return implementation->levels.back()->inner_product(a, b);
}

template <int dim>
void FiniteElementBackend<dim>::times_mass(const DistributedVector &function,
                                           DistributedVector &dual) const
{
  implementation->operators().times_mass(function, dual);
  clear_dirichlet_entries(dual);
}

template <int dim>
void FiniteElementBackend<dim>::integrate(const ScalarField &field, const double time,
                                          DistributedVector &dual) const
{
  // That also finds the values that are not finite.
  Discretization::integrate(field, time, dual);
  if (!field.depends_on_material)
    return;
  std::vector<internal::Term> terms;
  for (unsigned int k = 0; k < implementation->problem.components.size(); ++k)
  {
    const auto of_component = [&field, k](const Site &site, const double t) {
      return field.unchecked_at({site.position, site.material, k}, t);
    };
    terms.push_back({internal::Term::Form::source, k,
                     Coefficient::of_field(ScalarField::of_sites(of_component))});
  }
  implementation->integrals_of(terms).add_value({time}, {dual = 0});
  clear_dirichlet_entries(dual);
}

template <int dim>
std::vector<std::string> FiniteElementBackend<dim>::component_names() const
{
  return internal::names_of(implementation->problem.components);
}

template <int dim>
Sensors<DistributedVector> FiniteElementBackend<dim>::sensors(const std::vector<Site> &sites) const
{
  return internal::shared_sensors(std::make_shared<internal::ElementSensors<dim>>(
    implementation->finest, implementation->operators().fixed, sites));
}

template <int dim>
void FiniteElementBackend<dim>::invert_mass(DistributedVector &vector) const
{
  implementation->levels.back()->invert_mass(vector);
}

template <int dim>
void FiniteElementBackend<dim>::write_fields(const std::string &stem,
                                             const NamedFields &fields) const
{
  internal::write_vtu(stem, *implementation->finest, fields, component_names());
}

template <int dim>
std::string FiniteElementBackend<dim>::field_extension() const
{
  return implementation->ranks.n_space_ranks() == 1 ? ".vtu" : ".pvtu";
}

template <int dim>
std::string FiniteElementBackend<dim>::description() const
{
  std::vector<std::string> solvers;
  for (const auto &level : implementation->levels)
    solvers.emplace_back(level->solver.kind == LinearSolver::amg         ? "amg"
                         : level->solver.kind == LinearSolver::multigrid ? "multigrid"
                         : dim == 1 || internal::sparse::has_metis()
                           ? "direct"
                           : "direct, ordered without METIS");
  return internal::text(implementation->finest->geometry->is_simplex ? "P" : "Q",
                        dof_handler().get_fe().degree, " elements on ",
                        dof_handler().get_triangulation().n_global_active_cells(),
                        implementation->finest->geometry->is_curved() ? " second-order" : "",
                        " cells, linear solver ", internal::joined(solvers, "/"));
}

template <int dim>
const SpaceTimeCommunicator &FiniteElementBackend<dim>::communicator() const
{
  return implementation->ranks;
}

template <int dim>
std::vector<Position> FiniteElementBackend<dim>::points() const
{
  return implementation->at_points(implementation->operators().sites.positions.data());
}

template <int dim>
std::shared_ptr<const internal::PointSites> FiniteElementBackend<dim>::sites() const
{
  std::vector<unsigned int> entries;
  implementation->for_each_point([&](const unsigned int entry, unsigned int)
                                 { entries.push_back(entry); });
  return std::make_shared<internal::PointSites>(implementation->operators().sites.subset(entries));
}

template <int dim>
std::vector<double> FiniteElementBackend<dim>::point_capacities() const
{
  const std::vector<double> capacities = internal::entry_capacities(implementation->operators());
  return capacities.empty() ? capacities : implementation->at_points(capacities.data());
}

template <int dim>
std::vector<std::uint64_t> FiniteElementBackend<dim>::point_keys() const
{
  return implementation->at_points(internal::dof_keys(*implementation->finest).data());
}

template <int dim>
void FiniteElementBackend<dim>::get_point_values(const DistributedVector &vector,
                                                 std::vector<double> &values) const
{
  if (implementation->operators().constrained.empty())
    values.assign(vector.begin(), vector.end());
  else
    values = implementation->at_points(vector.begin());
}

template <int dim>
void FiniteElementBackend<dim>::set_point_values(const std::vector<double> &values,
                                                 DistributedVector &vector) const
{
  AssertThrow(values.size() == implementation->n_points(),
              ExcInput("There must be a value for each point."));
  if (implementation->operators().constrained.empty())
    return internal::unpack(values, vector);
  internal::fill(vector, 0);
  implementation->for_each_point([&](const unsigned int entry, const unsigned int point)
                                 { vector.local_element(entry) = values[point]; });
}

template <int dim>
std::vector<double> FiniteElementBackend<dim>::point_weights(const ScalarField &region) const
{
  return implementation->at_points(
    internal::RegionRule<dim>(*implementation->finest, region, nullptr).weights().begin());
}

template <int dim>
std::vector<double>
FiniteElementBackend<dim>::boundary_weights(const std::vector<unsigned int> &ids,
                                            const ScalarField &region) const
{
  const auto chosen = implementation->problem.flux_ids(ids);
  return implementation->at_points(
    internal::RegionRule<dim>(*implementation->finest, region, &chosen).weights().begin());
}

template <int dim>
std::function<void(const DistributedVector &, DistributedVector &)>
FiniteElementBackend<dim>::region_mass(const ScalarField &region,
                                       const std::vector<unsigned int> *ids) const
{
  using Rule = internal::RegionRule<dim>;
  if (Rule::has_accurate_weights(*implementation->finest))
    return nullptr;
  const auto chosen =
    ids == nullptr ? typename Rule::IdsByComponent() : implementation->problem.flux_ids(*ids);
  const auto matrix = std::make_shared<internal::Operators::SparseMatrix>();
  Rule(*implementation->finest, region, ids == nullptr ? nullptr : &chosen).assemble(*matrix);
  return [matrix](const DistributedVector &function, DistributedVector &dual)
  { internal::multiply(*matrix, function, dual); };
}

template <int dim>
void FiniteElementBackend<dim>::keep_dirichlet_entries(const std::vector<unsigned int> &ids,
                                                       DistributedVector &vector) const
{
  const auto &parts = implementation->operators().dirichlet;
  AssertThrow(!parts.empty(),
              ExcInput("dirichlet_actuator() needs a Dirichlet condition somewhere."));
  for (const unsigned int id : ids)
    AssertThrow(
      std::any_of(parts.begin(), parts.end(), [id](const auto &part) { return part.id == id; }),
      ExcInput(internal::text("dirichlet_actuator(ids): ", id,
                              implementation->problem.boundary_ids.count(id) > 0
                                ? " has no Dirichlet condition."
                                : " is not in the mesh.")));
  const DistributedVector given = vector;
  internal::fill(vector, 0);
  for (const internal::Operators::BoundaryData &part : parts)
    if (ids.empty() || std::count(ids.begin(), ids.end(), part.id) > 0)
      for (const unsigned int i : part.entries)
        vector.local_element(i) = given.local_element(i);
}

template <int dim>
void FiniteElementBackend<dim>::clear_dirichlet_entries(DistributedVector &vector) const
{
  implementation->operators().clear_fixed(vector);
}

template <int dim>
void FiniteElementBackend<dim>::impose_dirichlet_values(const double time,
                                                        DistributedVector &vector) const
{
  implementation->levels.back()->impose_dirichlet_values({time, 0, TimePoint::between_nodes},
                                                         vector);
}

template <int dim>
std::vector<std::string>
FiniteElementBackend<dim>::data_warnings(const std::vector<double> &times) const
{
  const internal::Operators &operators = implementation->operators();
  std::vector<std::string> warnings = {
    internal::dirichlet_conflict(operators, times, implementation->ranks.space())};
  const internal::ElementProblem<dim> &problem = implementation->problem;
  if (const auto terms = internal::flow_terms({problem.components, problem.component_boundaries});
      !terms.empty())
  {
    internal::TermSum flow = implementation->integrals_of(terms);
    warnings.push_back(internal::flow_warning(
      flow, times, flow.depends_on_state ? &operators.typical_state : nullptr, dim));
  }
  warnings.erase(std::remove(warnings.begin(), warnings.end(), ""), warnings.end());
  return warnings;
}

template <int dim>
std::shared_ptr<internal::Refinement> FiniteElementBackend<dim>::refined() const
{
  const auto low = implementation->finest;
  const std::shared_ptr<Implementation> richer = implementation->without_levels();
  // deal.II has no cubic simplices.
  const unsigned int degree = low->base().degree;
  const bool splits_cells = low->geometry->is_simplex && degree == 2;
  richer->finest = std::make_shared<internal::ElementSpace<dim>>(
    splits_cells ? richer->mesh(richer->resolution.refinements + 1) : low->mesh,
    splits_cells ? degree : degree + 1, richer->problem);

  auto result = std::make_shared<internal::Refinement>();
  result->prolongate = [low, richer](const DistributedVector &from, DistributedVector &to)
  { internal::raise_degree(*low, *richer->finest, from, to); };
  if (splits_cells)
    result->prolongate =
      [low, embedding = internal::SparseTransfer<dim>::embedding(*richer->finest, *low)](
        const DistributedVector &from, DistributedVector &to)
    {
      DistributedVector filled = from;
      low->distribute(filled);
      internal::trilinos::multiply(*embedding, filled, to);
    };
  if (auto &exponent = richer->problem.diffusion_exponent)
  {
    const auto lifted = std::make_shared<DistributedVector>(richer->finest->vector());
    result->prolongate(*exponent, *lifted);
    exponent = lifted;
  }
  richer->add_level_without_matrices();
  result->space = std::make_unique<FiniteElementBackend>(FiniteElementBackend(richer));
  result->with_solvers = [richer, splits_cells]
  {
    const std::shared_ptr<Implementation> solved = richer->without_levels();
    ++(splits_cells ? solved->resolution.refinements : solved->resolution.degree);
    solved->settings.solver = LinearSolver::automatic;
    solved->add_level(true);
    return std::make_unique<FiniteElementBackend>(FiniteElementBackend(solved));
  };
  result->solve_surplus = [poorer = implementation, richer,
                           transfer = implementation->transfer_along({low, richer->finest}, false)](
                            const double gamma, const DistributedVector &rhs, DistributedVector &x)
  {
    const DistributedVector missed =
      internal::missed_part(poorer->operators(), richer->operators(), transfer, rhs);
    internal::smooth(richer->levels.back()->solved_operators(), gamma, missed, x);
  };
  return result;
}

template <int dim>
std::shared_ptr<internal::Coarsening>
FiniteElementBackend<dim>::coarsened(const double factor) const
{
  using internal::Coarsening;
  std::shared_ptr<Implementation> poorer = implementation->without_levels();
  typename Implementation::Spaces spaces = {poorer->finest};
  const double n_finest = poorer->finest->dofs.n_dofs();
  while (!Coarsening::is_poor_enough(poorer->finest->dofs.n_dofs(), n_finest, factor))
  {
    const std::shared_ptr<Implementation> next = poorer->without_levels();
    if (!next->coarsen() || next->finest->dofs.n_dofs() < Coarsening::fewest_unknowns(dim))
      break;
    poorer = next;
    spaces.insert(spaces.begin(), poorer->finest);
  }
  if (spaces.size() == 1)
    return nullptr;
  poorer->settings.solver = LinearSolver::automatic;
  poorer->add_level(false);
  return std::make_shared<Coarsening>(
    Coarsening{std::make_unique<FiniteElementBackend>(FiniteElementBackend(poorer)),
               implementation->transfer_along(spaces, true)});
}

template <int dim>
const dealii::DoFHandler<dim, dim> &FiniteElementBackend<dim>::dof_handler() const
{
  return implementation->finest->dofs;
}

template <int dim>
DistributedVector FiniteElementBackend<dim>::with_ghosts(const DistributedVector &vector) const
{
  return implementation->finest->with_ghosts(vector);
}

template <int dim>
unsigned int FiniteElementBackend<dim>::n_solver_setups() const
{
  unsigned int count = 0;
  for (const auto &level : implementation->levels)
    count += level->solver.n_setups();
  return count;
}

template class FiniteElementBackend<1>;
template class FiniteElementBackend<2>;
template class FiniteElementBackend<3>;
} // namespace pintoc
