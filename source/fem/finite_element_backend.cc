#include <pintoc/fem/finite_element_backend.h>

#include "fem/assembly.h"
#include "fem/boundary_conditions.h"
#include "fem/degree_refinement.h"
#include "fem/dirichlet_conflicts.h"
#include "fem/element_level.h"
#include "fem/element_points.h"
#include "fem/element_transfer.h"
#include "fem/solver_choice.h"
#include "fem/vtu_output.h"
#include "space/coarsening.h"
#include "space/refinement.h"
#include "sparse/dissection.h"

namespace pintoc
{
template <int dim>
struct FiniteElementBackend<dim>::Implementation
{
  using Space = internal::ElementSpace<dim>;
  using Spaces = typename internal::ElementTransfer<dim>::Spaces;

  Implementation(SpaceTimeCommunicator communicator, FiniteElementProblem<dim> given,
                 FiniteElementSettings data)
    : ranks(std::move(communicator)), problem(std::move(given)), settings(std::move(data))
  {
    const std::vector<FiniteElementSettings::Level> resolutions = settings.levels();
    check_problem();
    resolution = resolutions.front();
    finest =
      std::make_shared<Space>(mesh(resolution.refinements), resolution.degree, problem.boundary);
    for (const FiniteElementSettings::Level &next : resolutions)
    {
      if (!levels.empty())
        transfers.push_back(transfer_along(spaces_between(resolution, next), false));
      resolution = next;

      add_level(&next == &resolutions.back());
    }
  }

  /// Assembles the operators of the space `finest`.
  void add_level(const bool with_boundary_data)
  {
    auto operators = std::make_unique<internal::Operators>();
    internal::Assembler<dim> assembler(*finest, problem, *operators);
    assembler.assemble_matrices();
    if (with_boundary_data)
      assembler.assemble_boundary_data();
    LinearSolver kind = settings.solver;
    if (kind == LinearSolver::automatic)
      kind = internal::choose_solver(dim, finest->dofs.n_dofs(), ranks.n_space_ranks());
    internal::CoarserLevel coarser;
    if (kind == LinearSolver::multigrid)
      coarser = level_below();
    if (kind == LinearSolver::multigrid && !coarser.cycle)
      kind = LinearSolver::amg;
    levels.push_back(std::make_shared<internal::ElementLevel>(ranks, std::move(operators),
                                                              problem.reaction, kind, coarser));
  }

  /// The same for a level that is only evaluated. Its solver is never set up.
  void add_level_without_matrices()
  {
    auto operators = std::make_unique<internal::Operators>();
    internal::Assembler<dim> assembler(*finest, problem, *operators);
    assembler.prepare_products();
    assembler.assemble_boundary_data();
    levels.push_back(std::make_shared<internal::ElementLevel>(
      ranks, std::move(operators), problem.reaction, LinearSolver::amg, internal::CoarserLevel()));
  }

  /// A copy without levels, to which one with another space can be added.
  std::shared_ptr<Implementation> without_levels() const
  {
    const auto copy = std::make_shared<Implementation>(*this);
    copy->levels.clear();
    copy->transfers.clear();
    return copy;
  }

  /// Moves `finest` to the next poorer space, if there is one: with fewer cells, or else of
  /// degree 1.
  bool coarsen()
  {
    if (resolution.refinements == 0 && resolution.degree == 1)
      return false;
    const bool keeps_mesh = resolution.refinements == 0;
    resolution = keeps_mesh
                   ? FiniteElementSettings::Level{0, 1}
                   : FiniteElementSettings::Level{resolution.refinements - 1, resolution.degree};
    finest = std::make_shared<Space>(keeps_mesh ? finest->mesh : mesh(resolution.refinements),
                                     resolution.degree, problem.boundary);
    return true;
  }

  /// Multigrid goes down until a factorization costs less than further cycles.
  internal::CoarserLevel level_below() const
  {
    const std::shared_ptr<Implementation> poorer = without_levels();
    if (!poorer->coarsen())
      return {};
    constexpr unsigned int largest_to_factor = 2000;
    const bool is_small = poorer->finest->dofs.n_dofs() <= largest_to_factor;
    poorer->settings.solver = is_small ? LinearSolver::direct : LinearSolver::multigrid;
    poorer->add_level(false);
    const std::shared_ptr<internal::ElementLevel> level = poorer->levels.back();
    return {transfer_along({poorer->finest, finest}, true), level->equation().reinit_vector,
            [level](const double gamma, const DistributedVector &b, DistributedVector &x)
            { level->solver.cycle(gamma, b, x); }};
  }

  const internal::Operators &operators() const { return *levels.back()->operators; }

  /// Calls visit(entry, point) for the local entries that are not constrained.
  template <typename Visitor>
  void for_each_point(const Visitor &visit) const
  {
    const std::vector<unsigned int> &constrained = operators().constrained;
    for (unsigned int i = 0, skipped = 0; i < operators().positions.size(); ++i)
      if (skipped < constrained.size() && constrained[skipped] == i)
        ++skipped;
      else
        visit(i, i - skipped);
  }

  std::size_t n_points() const
  {
    return operators().positions.size() - operators().constrained.size();
  }

  template <typename Item>
  std::vector<Item> at_points(const Item *by_entry) const
  {
    std::vector<Item> result(n_points());
    for_each_point([&](const unsigned int entry, const unsigned int point)
                   { result[point] = by_entry[entry]; });
    return result;
  }

  /// The ids that may take a flux: the given ones, or else all.
  std::set<BoundaryConditions::Id> flux_ids(const std::vector<unsigned int> &given) const
  {
    std::set<BoundaryConditions::Id> ids = boundary_ids;
    for (const auto &entry : problem.boundary.dirichlet)
      ids.erase(entry.first);
    for (const auto &[first, second] : problem.boundary.periodic)
      for (const auto id : {first, second})
        ids.erase(id);
    for (const unsigned int id : given)
      AssertThrow(
        ids.count(id) > 0,
        ExcInput(internal::text("boundary_weights(ids): ", id,
                                boundary_ids.count(id) > 0 ? " has no Neumann or Robin condition."
                                                           : " is not in the mesh.")));
    AssertThrow(
      !ids.empty(),
      ExcInput(
        "Discretization::boundary_weights(): it needs a Neumann or Robin condition somewhere."));
    return given.empty() ? ids : std::set(given.begin(), given.end());
  }

  void check_problem()
  {
    AssertThrow(problem.mesh, ExcMissingFunction("mesh"));
    for (const ScalarField *field : {&problem.diffusivity, &problem.refined_region})
      AssertThrow(field->is_zero() || !field->depends_on_time,
                  ExcInput(field->name + ": it must not depend on time."));
    dealii::Triangulation<dim> coarse;
    problem.mesh(coarse);
    const auto ids = coarse.get_boundary_ids();
    boundary_ids.insert(ids.begin(), ids.end());
    problem.boundary = internal::completed(problem.boundary, boundary_ids);
  }

  std::shared_ptr<const dealii::Triangulation<dim>> mesh(const unsigned int refinements) const
  {
    return internal::make_mesh(ranks.space(), problem, settings, refinements);
  }

  /// Moves `finest` on from one resolution to the next, and returns all spaces on the way.
  Spaces spaces_between(const FiniteElementSettings::Level from,
                        const FiniteElementSettings::Level to)
  {
    Spaces spaces = {finest};
    for (unsigned int r = from.refinements + 1; r <= to.refinements; ++r)
      spaces.push_back(std::make_shared<Space>(mesh(r), from.degree, problem.boundary));
    if (to.degree != from.degree)
      spaces.push_back(std::make_shared<Space>(spaces.back()->mesh, to.degree, problem.boundary));
    finest = spaces.back();
    return spaces;
  }

  Transfer<DistributedVector> transfer_along(const Spaces &spaces,
                                             const bool prefers_matrices) const
  {
    if (spaces.size() == 1)
      return {};
    const auto chain =
      std::make_shared<internal::ElementTransfer<dim>>(ranks, spaces, prefers_matrices);
    return {[chain](const auto &from, auto &to) { chain->prolongate_and_add(from, to); },
            [chain](const auto &from, auto &to) { chain->restrict_residual(from, to); },
            [chain](const auto &from, auto &to) { chain->restrict_solution(from, to); }};
  }

  SpaceTimeCommunicator ranks;
  FiniteElementProblem<dim> problem;
  FiniteElementSettings settings;
  std::set<BoundaryConditions::Id> boundary_ids;
  std::shared_ptr<const Space> finest;
  /// That of the space `finest`.
  FiniteElementSettings::Level resolution{};
  std::vector<std::shared_ptr<internal::ElementLevel>> levels;
  std::vector<Transfer<DistributedVector>> transfers;
};

template <int dim>
FiniteElementBackend<dim>::FiniteElementBackend(const SpaceTimeCommunicator &communicator,
                                                const FiniteElementProblem<dim> &problem,
                                                const AdditionalData &data)
  : implementation(std::make_shared<Implementation>(communicator, problem, data))
{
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
void FiniteElementBackend<dim>::invert_mass(DistributedVector &vector) const
{
  implementation->levels.back()->invert_mass(vector);
}

template <int dim>
void FiniteElementBackend<dim>::write_fields(const std::string &stem,
                                             const NamedFields &fields) const
{
  internal::write_vtu(stem, *implementation->finest, fields);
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
  return internal::text("Q", dof_handler().get_fe().degree, " elements on ",
                        dof_handler().get_triangulation().n_global_active_cells(),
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
  return implementation->at_points(implementation->operators().positions.data());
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
    internal::dof_weights(*implementation->finest, region, nullptr).begin());
}

template <int dim>
std::vector<double>
FiniteElementBackend<dim>::boundary_weights(const std::vector<unsigned int> &ids,
                                            const ScalarField &region) const
{
  const std::set<BoundaryConditions::Id> chosen = implementation->flux_ids(ids);
  return implementation->at_points(
    internal::dof_weights(*implementation->finest, region, &chosen).begin());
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
  const std::string conflict =
    internal::dirichlet_conflict(implementation->operators(), times, implementation->ranks.space());
  return conflict.empty() ? std::vector<std::string>() : std::vector{conflict};
}

template <int dim>
std::shared_ptr<internal::Refinement> FiniteElementBackend<dim>::refined() const
{
  const auto low = implementation->finest;
  const std::shared_ptr<Implementation> richer = implementation->without_levels();
  richer->finest = std::make_shared<internal::ElementSpace<dim>>(
    low->mesh, low->dofs.get_fe().degree + 1, richer->problem.boundary);
  richer->add_level_without_matrices();

  auto result = std::make_shared<internal::Refinement>();
  result->space = std::make_unique<FiniteElementBackend>(FiniteElementBackend(richer));
  result->prolongate = [low, richer](const DistributedVector &from, DistributedVector &to)
  { internal::raise_degree(*low, *richer->finest, from, to); };
  result->solve_surplus = [poorer = implementation, richer,
                           transfer = implementation->transfer_along({low, richer->finest}, false)](
                            const double gamma, const DistributedVector &rhs, DistributedVector &x)
  {
    const DistributedVector missed =
      internal::missed_part(poorer->operators(), richer->operators(), transfer, rhs);
    internal::smooth(richer->operators(), gamma, missed, x);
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
