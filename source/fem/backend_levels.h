#pragma once

#include <pintoc/internal/base/optional_parts.h>

#include <pintoc/fem/finite_element_backend.h>

#include "fem/assembly.h"
#include "fem/element_level.h"
#include "fem/element_transfer.h"
#include "fem/solver_choice.h"

namespace pintoc
{
/// Builds and holds the levels of a FiniteElementBackend, and those that its solvers need below
/// them.
template <int dim>
struct FiniteElementBackend<dim>::Implementation
{
  using Space = internal::ElementSpace<dim>;
  using Spaces = typename internal::ElementTransfer<dim>::Spaces;

  Implementation(SpaceTimeCommunicator communicator, const FiniteElementProblem<dim> &given,
                 FiniteElementSettings data)
    : ranks(std::move(communicator)), settings(checked(std::move(data))), problem(given)
  {
    const std::vector<FiniteElementSettings::Level> resolutions = settings.levels();
    resolution = resolutions.front();
    finest = std::make_shared<Space>(mesh(resolution.refinements), resolution.degree, problem);
    for (const FiniteElementSettings::Level &next : resolutions)
    {
      if (!levels.empty())
        transfers.push_back(transfer_along(spaces_between(resolution, next), false));
      resolution = next;

      add_level(&next == &resolutions.back());
    }
  }

  /// For a copy without_levels(): assembles its own problem on the spaces of the @p original.
  void add_levels_like(const Implementation &original)
  {
    transfers = original.transfers;
    std::vector<std::shared_ptr<const DistributedVector>> exponents(original.levels.size(),
                                                                    problem.diffusion_exponent);
    for (std::size_t l = transfers.size(); l-- > 0;)
      exponents[l] = restricted(exponents[l + 1], transfers[l], *original.level_spaces[l].first);
    for (std::size_t l = 0; l < exponents.size(); ++l)
    {
      std::tie(finest, resolution) = original.level_spaces[l];
      problem.diffusion_exponent = exponents[l];
      add_level(l + 1 == exponents.size());
    }
  }

  /// It is null if @p function is.
  static std::shared_ptr<const DistributedVector>
  restricted(const std::shared_ptr<const DistributedVector> &function,
             const Transfer<DistributedVector> &transfer, const Space &coarse)
  {
    if (!function || !transfer.restrict_solution)
      return function;
    const auto result = std::make_shared<DistributedVector>(coarse.vector());
    transfer.restrict_solution(*function, *result);
    return result;
  }

  /// Assembles the operators of the space `finest`.
  void add_level(const bool with_boundary_data, const DistributedVector *lumped_mass = nullptr)
  {
    level_spaces.emplace_back(finest, resolution);
    auto operators = std::make_unique<internal::Operators>();
    internal::Assembler<dim>(finest, problem, with_boundary_data, *operators).assemble_matrices();
    if (lumped_mass != nullptr)
      operators->lump_mass(*lumped_mass);
    LinearSolver kind = settings.solver;
    if (kind == LinearSolver::automatic)
      kind = internal::choose_solver(dim, finest->dofs.n_dofs(), ranks.n_space_ranks());
    internal::CoarserLevel coarser;
    // The geometric cycle's smoother needs a symmetric matrix.
    const bool flows =
      std::any_of(problem.components.begin(), problem.components.end(),
                  [](const Component &component) { return !component.velocity.empty(); });
    if (kind == LinearSolver::multigrid && !flows)
      coarser = level_below();
    if (kind == LinearSolver::multigrid && !coarser.cycle)
      kind = internal::has_amg ? LinearSolver::amg : LinearSolver::direct;
    levels.push_back(std::make_shared<internal::ElementLevel>(
      ranks, std::move(operators), problem.components, problem.reaction, kind, coarser));
  }

  /// The same for a level that is only evaluated. Its solver is never set up.
  void add_level_without_matrices()
  {
    auto operators = std::make_unique<internal::Operators>();
    internal::Assembler<dim>(finest, problem, true, *operators).prepare_products();
    levels.push_back(std::make_shared<internal::ElementLevel>(
      ranks, std::move(operators), problem.components, problem.reaction, LinearSolver::amg,
      internal::CoarserLevel()));
  }

  /// A copy without levels, to which one with another space can be added.
  std::shared_ptr<Implementation> without_levels() const
  {
    auto copy = std::make_shared<Implementation>(*this);
    copy->levels.clear();
    copy->level_spaces.clear();
    copy->transfers.clear();
    copy->quadratures.reset();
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
    const std::shared_ptr<const Space> richer = finest;
    finest = std::make_shared<Space>(keeps_mesh ? finest->mesh : mesh(resolution.refinements),
                                     resolution.degree, problem);
    if (auto &exponent = problem.diffusion_exponent)
      exponent = restricted(exponent, transfer_along({finest, richer}, true), *finest);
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
    internal::CoarserLevel result{
      transfer_along({poorer->finest, finest}, true), level->equation().reinit_vector,
      [level](const double gamma, const DistributedVector &b, DistributedVector &x)
      { level->solver.cycle(gamma, b, x); }};
    if (level->operators->changes())
      result.freeze =
        [level](const double time, const DistributedVector &y, const bool with_reaction)
      { level->freeze_at(time, y, with_reaction); };
    return result;
  }

  const internal::Operators &operators() const { return *levels.back()->operators; }

  /// Calls visit(entry, point) for the local entries that are not constrained.
  template <typename Visitor>
  void for_each_point(const Visitor &visit) const
  {
    const std::vector<unsigned int> &constrained = operators().constrained;
    for (unsigned int i = 0, skipped = 0; i < operators().sites.positions.size(); ++i)
      if (skipped < constrained.size() && constrained[skipped] == i)
        ++skipped;
      else
        visit(i, i - skipped);
  }

  std::size_t n_points() const
  {
    return operators().sites.positions.size() - operators().constrained.size();
  }

  template <typename Item>
  std::vector<Item> at_points(const Item *by_entry) const
  {
    std::vector<Item> result(n_points());
    for_each_point([&](const unsigned int entry, const unsigned int point)
                   { result[point] = by_entry[entry]; });
    return result;
  }

  /// Terms on the cells of the space `finest`.
  internal::TermSum integrals_of(const std::vector<internal::Term> &terms)
  {
    if (!quadratures)
      quadratures =
        std::make_shared<internal::QuadratureSetup<dim>>(finest, problem.diffusion_exponent);
    return {terms, quadratures->entries, [this](const auto id) { return quadratures->on(id); }};
  }

  static FiniteElementSettings checked(FiniteElementSettings given)
  {
    given.levels();
    return given;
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
      spaces.push_back(std::make_shared<Space>(mesh(r), from.degree, problem));
    if (to.degree != from.degree)
      spaces.push_back(std::make_shared<Space>(spaces.back()->mesh, to.degree, problem));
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
  FiniteElementSettings settings;
  internal::ElementProblem<dim> problem;

  /// Made at their first use.
  std::shared_ptr<internal::QuadratureSetup<dim>> quadratures;
  std::shared_ptr<const Space> finest;
  /// That of the space `finest`.
  FiniteElementSettings::Level resolution{};
  std::vector<std::shared_ptr<internal::ElementLevel>> levels;
  std::vector<std::pair<std::shared_ptr<const Space>, FiniteElementSettings::Level>> level_spaces;
  std::vector<Transfer<DistributedVector>> transfers;
};
} // namespace pintoc
