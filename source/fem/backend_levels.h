#pragma once

#include <pintoc/fem/finite_element_backend.h>

#include "fem/assembly.h"
#include "fem/boundary_conditions.h"
#include "fem/element_level.h"
#include "fem/element_transfer.h"
#include "fem/solver_choice.h"

#include <set>

namespace pintoc
{
/// Builds and holds the levels of a FiniteElementBackend, and those that its solvers need below
/// them.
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
    auto copy = std::make_shared<Implementation>(*this);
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
} // namespace pintoc
