#include "driver/memory.h"

#include <pintoc/internal/base/collective.h>

#include "fem/solver_choice.h"

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cstdlib>
#include <fstream>
#include <iomanip>
#include <memory>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace pintoc::internal
{
namespace
{
/// The control, the gradient, the direction, and what the optimizer keeps besides.
double control_copies(const CaseSettings &settings)
{
  const OptimizerSettings &optimizer = settings.optimizer;
  const double plain =
    settings.control.has_bounds() || settings.objective.sparsity_cost > 0 ? 10 : 3;
  if (optimizer.max_iterations == 0 || optimizer.method == DescentMethod::steepest_descent)
    return plain;
  const double updates = 1 + std::min(optimizer.lbfgs_memory, optimizer.max_iterations);
  if (optimizer.method == DescentMethod::lbfgs)
    return plain + 2 * updates;
  if (optimizer.method == DescentMethod::low_rank)
    return plain + 3 * (1 + updates);
  return plain + (optimizer.method == DescentMethod::newton_cg ? 4 : 2);
}

/// The size of the control over that of the state.
double control_share(const CaseSettings &settings, const double unknowns)
{
  return settings.control.kind->size(unknowns, *settings.problem.dimension) / unknowns;
}

/// The machine's memory, or the least limit of this process's control groups, as Slurm sets them.
double machine_memory()
{
  double bytes =
    static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);)
  {
    const std::vector<std::string> parts = split(line, ':');
    if (parts.size() != 3 || (!parts[1].empty() && parts[1] != "memory"))
      continue;
    const std::string file = parts[1].empty() ? "/memory.max" : "/memory.limit_in_bytes";
    for (std::filesystem::path group = parts[2] + "/leaf"; group.has_relative_path();)
    {
      group = group.parent_path();
      if (double limit = 0;
          std::ifstream(text("/sys/fs/cgroup/", parts[1], group.string(), file)) >> limit)
        bytes = std::min(bytes, limit);
    }
  }
  return bytes;
}

/// What the ranks of this rank's machine need together.
double sum_on_machine(const double bytes, MPI_Comm communicator)
{
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(communicator, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  const double sum = sum_over(machine, bytes);
  MPI_Comm_free(&machine);
  return sum;
}

bool may_precondition(const CaseSettings &settings)
{
  return settings.control.acts_everywhere() && settings.objective.tracks_everywhere() &&
         settings.functional.preconditioner != Preconditioner::none &&
         settings.optimizer.max_iterations > 0;
}

/// The matrices and quadratures of the equation itself, on all space ranks together.
double assembled_bytes(const CaseSettings &settings, const SpaceSettings::Size &size)
{
  const EquationTraits &traits = settings.traits;
  const double matrices = (traits.flows ? 3 : 2) * (traits.solves_approximate ? 2 : 1) +
                          (traits.capacity_is_constant ? 0 : 1);
  return matrices * size.bytes_per_matrix + (traits.solves_approximate ? size.quadrature_bytes : 0);
}

/// Mass and stiffness with the solvers for their shifts, on all space ranks together.
double matrix_bytes(const CaseSettings &settings, const SpaceSettings::Size &size,
                    const unsigned int n_space_ranks)
{
  const unsigned int dimension = *settings.problem.dimension;
  const double nodes = settings.rules().back().size();
  const double assembled = assembled_bytes(settings, size);
  // A run whose steps are placed meets several sizes of them, each with its shifts.
  const double sizes = settings.accuracy ? 6 : 1, sides = settings.traits.flows ? 2 : 1;
  if (!settings.space.factors(dimension, size.unknowns, n_space_ranks))
    return assembled + 2 * nodes * sizes * sides * size.bytes_per_matrix;
  // A complex shift counts twice. Sweeps on Radau nodes have other shifts for the adjoint.
  const bool is_direct = settings.functional.solver.integrator == Integrator::direct;
  const double shifts = nodes * (is_direct ? 1 : 2) * (may_precondition(settings) ? 2 : 1);
  // The solver copies both matrices, and its fronts take about as much as one more factorization.
  const double n = settings.problem.vocabulary().n_components();
  return assembled + 2 * size.bytes_per_matrix +
         (sizes * shifts + 1) * sides * sizeof(double) * n *
           expected_factor_entries(dimension, size.unknowns / n);
}

/// Each solver of blocks keeps its sources. Those that hand on their solution keep that too.
double block_trajectories(const CaseSettings &settings, const SpaceTimeCommunicator &communicator)
{
  const bool has_blocks = settings.functional.solver.integrator == Integrator::direct &&
                          communicator.n_time_ranks() > 1 &&
                          (settings.method.predicts_blocks || settings.rules().size() > 1);
  return !has_blocks ? 0
                     : 2 + (may_precondition(settings) ? 4 : 0) +
                         (settings.optimizer.method == DescentMethod::newton_cg ? 4 : 0);
}

bool varies(const std::string &name, const std::string &formula, const Vocabulary &vocabulary)
{
  const std::vector<std::string> items = list_items(formula);
  return std::any_of(items.begin(), items.end(),
                     [&](const std::string &item)
                     { return Expression(name, item, vocabulary).depends_on_time(); });
}

/// Whether the target, and whether the source, is kept at every node.
std::array<bool, 2> stored_data(const CaseSettings &settings)
{
  const Vocabulary vocabulary = settings.problem.vocabulary();
  return {settings.objective.target_model != ObjectiveSettings::TargetModel::expression ||
            varies("Objective/Target", settings.objective.target, vocabulary),
          varies("Problem/Source", settings.problem.source, vocabulary)};
}

/// Each solver of a Newton iteration has the history of its secants.
double work_vectors_per_node(const CaseSettings &settings)
{
  return settings.traits.solves_approximate ? 60 : 14;
}

constexpr double bytes_per_vector = 200;

/// The samples of files and the readings, all of which every rank holds.
double file_bytes(const CaseSettings &settings)
{
  const double per_reading = 100 + 4. * settings.control.kind->n_further_models();
  return settings.problem.initial_state_file.bytes + settings.objective.target_file.bytes +
         settings.control.initial_guess_file.bytes +
         per_reading * static_cast<double>(settings.objective.sensors.n_readings());
}

/// What a rank needs for an unknown that is constant in time.
struct FitMemory
{
  FitMemory(const CaseSettings &settings, const SpaceTimeCommunicator &communicator)
  {
    const unsigned int n_ranks = communicator.n_space_ranks();
    const auto &kind = settings.control.kind;
    const SpaceSettings::Size size =
      settings.space.expected_size(settings.domain, settings.problem.vocabulary(), n_ranks);
    const double vector = bytes_per_vector + sizeof(double) * size.unknowns / n_ranks;
    const double n_models = kind->n_further_models(),
                 share = control_share(settings, size.unknowns);
    const double n_matrices = n_models + (settings.objective.smoothness_cost > 0 ? 3 : 0);
    fixed = file_bytes(settings) + size.mesh_bytes +
            vector * (settings.rules().back().size() * work_vectors_per_node(settings) +
                      share * control_copies(settings) + 10 * n_models) +
            (matrix_bytes(settings, size, n_ranks) + n_matrices * assembled_bytes(settings, size)) /
              n_ranks;
    // Besides the state: its rates, its changes for a tracking term, and what blocks keep.
    const double changes = kind->is_a_field() ? 1 : n_models / 2;
    per_state = vector * (1 + (!kind->is_a_field() || settings.traits.capacity_changes ? 1 : 0) +
                          (settings.objective.tracking_weight > 0 ? changes : 0) +
                          2.5 * std::min(2., block_trajectories(settings, communicator)));
    const std::array<bool, 2> data = stored_data(settings);
    per_stored_node =
      per_state + vector * static_cast<double>(std::count(data.begin(), data.end(), true));
  }

  /// Data are sampled beforehand only if all states are stored.
  double fixed, per_state, per_stored_node;
};

double local_nodes(const CaseSettings &settings, const unsigned int n_steps,
                   const SpaceTimeCommunicator &communicator)
{
  return settings.rules().back().size() * std::ceil(1. * n_steps / communicator.n_time_ranks());
}

/// Collective: the least that any rank may still allocate, also under a limit on its address space.
double memory_of_a_rank(MPI_Comm communicator)
{
  // The libraries that are loaded already take their share of either.
  static const std::array<double, 2> at_first = []
  {
    std::array<double, 2> pages{};
    std::ifstream("/proc/self/statm") >> pages[0] >> pages[1];
    const auto page = static_cast<double>(sysconf(_SC_PAGESIZE));
    return std::array{pages[0] * page, pages[1] * page};
  }();
  double bytes = machine_memory() / sum_on_machine(1, communicator) - at_first[1];
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
    bytes = std::min(bytes, static_cast<double>(limit.rlim_cur) - at_first[0]);
  return -max_over(communicator, -bytes);
}
} // namespace

std::size_t choose_stored_states(const CaseSettings &settings, const unsigned int n_steps,
                                 const SpaceTimeCommunicator &communicator)
{
  const double nodes = local_nodes(settings, n_steps, communicator);
  if (settings.stored_states)
    return *settings.stored_states < nodes ? *settings.stored_states : 0;
  // The estimate is rough, and other programs need room too.
  const FitMemory memory(settings, communicator);
  const double room = 0.7 * (memory_of_a_rank(communicator.all()) - memory.fixed);
  if (nodes * memory.per_stored_node <= room)
    return 0;
  // Far fewer than would fit cost no more time, as long as one further solve is enough.
  constexpr double fewest = 64;
  const double count =
    std::max(fewest, std::min(room / memory.per_state, std::max(256., 2.5 * std::sqrt(nodes))));
  return count < nodes ? static_cast<std::size_t>(count) : 0;
}

double expected_memory(const CaseSettings &settings, const SpaceTimeCommunicator &communicator)
{
  if (settings.control.kind->is_constant_in_time())
  {
    const FitMemory memory(settings, communicator);
    const auto count =
      static_cast<double>(choose_stored_states(settings, settings.steps, communicator));
    return memory.fixed + (count > 0 ? count * memory.per_state
                                     : local_nodes(settings, settings.steps, communicator) *
                                         memory.per_stored_node);
  }
  const Vocabulary vocabulary = settings.problem.vocabulary();
  const auto [stores_target, stores_source] = stored_data(settings);
  // The state, and what else of its size this case keeps at every node.
  double trajectories = 1 + block_trajectories(settings, communicator);
  for (const bool kept :
       {settings.functional.storage == WarmStartStorage::finest && !settings.control.is_absent(),
        settings.traits.capacity_changes,
        settings.functional.strategy == GradientStrategy::mixed && settings.functional.warm_start,
        stores_target, stores_source, settings.optimizer.method == DescentMethod::newton_cg})
    trajectories += kept ? 1 : 0;

  trajectories += settings.penalizes_state_bounds() ? 3 : 0;
  const double steps = std::ceil(1. * settings.steps / communicator.n_time_ranks());
  const SpaceSettings::Size size =
    settings.space.expected_size(settings.domain, vocabulary, communicator.n_space_ranks());
  const double unknowns = size.unknowns, nodes = settings.rules().back().size();
  if (settings.functional.extrapolates(settings.steps * nodes * sizeof(double) * unknowns /
                                       communicator.n_space_ranks()))
    trajectories += 2 + 4 * control_share(settings, unknowns);
  trajectories += (settings.method.has_coarse_model ? 2 : 1) * control_copies(settings) *
                  control_share(settings, unknowns);
  for (const auto &[name, term] : settings.objective.terms)
    if (term->is_active())
      trajectories +=
        term->size().states + term->size().controls * control_share(settings, unknowns);
  const double vectors = nodes * (trajectories * steps + work_vectors_per_node(settings));
  return file_bytes(settings) + size.mesh_bytes + vectors * bytes_per_vector +
         (vectors * sizeof(double) * unknowns +
          matrix_bytes(settings, size, communicator.n_space_ranks())) /
           communicator.n_space_ranks();
}

double expected_memory_all_at_once(const CaseSettings &settings,
                                   const SpaceTimeCommunicator &communicator)
{
  // An evaluation holds the data, a state, an adjoint and the control with its bounds.
  CaseSettings evaluation = settings;
  evaluation.optimizer.max_iterations = 0;
  const unsigned int n_ranks = communicator.n_space_ranks();
  const SpaceSettings::Size size =
    settings.space.expected_size(settings.domain, settings.problem.vocabulary(), n_ranks);
  const ObjectiveSettings &objective = settings.objective;
  const bool has_barrier = settings.control.has_bounds() || objective.sparsity_cost > 0;
  const bool is_exact = settings.control.acts_everywhere() && !has_barrier;
  const bool damping_varies =
    !is_exact || objective.has_state_bounds() || !objective.tracks_everywhere();
  const double trajectories =
    (is_exact ? 3 : 11) + (objective.has_state_bounds() ? 8 : 0) + (damping_varies ? 1 : 0) +
    (objective.sparsity_cost > 0 ? 3 : 0) * control_share(settings, size.unknowns);
  const double steps = std::ceil(1. * settings.steps / communicator.n_time_ranks());
  const double shifts = damping_varies || objective.terminal_weight > 0 ? 5 : 1;
  return expected_memory(evaluation, communicator) +
         (settings.rules().back().size() * (trajectories * steps + 30) * sizeof(double) *
            size.unknowns +
          shifts * matrix_bytes(evaluation, size, n_ranks)) /
           n_ranks;
}

double expected_memory_with_both_integrators(const CaseSettings &settings,
                                             const SpaceTimeCommunicator &communicator)
{
  CaseSettings sweeps = settings;
  sweeps.functional.solver.integrator = Integrator::pfasst;
  const unsigned int n_ranks = communicator.n_space_ranks();
  const SpaceSettings::Size size =
    settings.space.expected_size(settings.domain, settings.problem.vocabulary(), n_ranks);
  return expected_memory(sweeps, communicator) + matrix_bytes(settings, size, n_ranks) / n_ranks;
}

double expected_memory_with_refinement(const CaseSettings &settings,
                                       const SpaceTimeCommunicator &communicator)
{
  CaseSettings evaluation = settings;
  evaluation.optimizer.max_iterations = 0;

  // The richer space has at most this many times the unknowns. Without matrices, its weights
  // and numbers take about as much as 30 more vectors.
  const double more_unknowns = std::pow(2, *settings.problem.dimension);
  if (settings.is_inverse())
  {
    const double own = expected_memory(evaluation, communicator);
    evaluation.stored_states = states_for_an_evaluation;
    return own + more_unknowns * expected_memory(evaluation, communicator);
  }
  const double vectors = settings.space.backend == SpaceSettings::Backend::spectral ? 30 : 60;
  const SpaceSettings::Size size = settings.space.expected_size(
    settings.domain, settings.problem.vocabulary(), communicator.n_space_ranks());
  const EquationTraits &traits = settings.traits;
  const bool has_matrices = size.is_simplex || traits.flows || traits.solves_approximate ||
                            !traits.capacity_is_constant ||
                            settings.problem.vocabulary().n_components() > 1;
  const double assembled = has_matrices
                             ? (size.is_simplex ? 1 : 2) * assembled_bytes(settings, size) +
                                 size.quadrature_bytes + size.mesh_bytes
                             : 0;
  return expected_memory(evaluation, communicator) +
         more_unknowns * (vectors * sizeof(double) * size.unknowns + assembled) /
           communicator.n_space_ranks();
}

bool fits_into_memory(const double bytes, MPI_Comm communicator)
{
  return !on_any_rank(communicator, sum_on_machine(bytes, communicator) > machine_memory());
}

void refuse_unless_it_fits(const double bytes, MPI_Comm communicator, const std::string &advice)
{
  const double needed = sum_on_machine(bytes, communicator);
  const double available = machine_memory();
  const std::string message =
    first_message(communicator, needed <= available
                                  ? ""
                                  : text(std::setprecision(3), "The run needs about ", needed / 1e9,
                                         " GB of memory on a machine that allows it ",
                                         available / 1e9, " GB. ", advice));
  AssertThrow(message.empty(), ExcInput(message));
}

void prefer_huge_pages([[maybe_unused]] const double bytes)
{
#if defined(__GLIBC__) && defined(MADV_HUGEPAGE)
  constexpr std::size_t huge_page = std::size_t{1} << 21;
  if (bytes < 16 * huge_page)
    return;
  // deal.II allocates each vector by itself and touches it at once, which is too late for advice.
  // So the heap is grown and advised beforehand, and malloc is told to use it and to keep it.
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, -1);
  auto size = static_cast<std::size_t>(bytes);
  const std::unique_ptr<void, void (*)(void *)> room(std::malloc(size), std::free);
  if (void *begin = room.get(); room && std::align(huge_page, huge_page, begin, size) != nullptr)
    madvise(begin, size, MADV_HUGEPAGE);
#endif
}

std::uint64_t peak_memory(MPI_Comm communicator)
{
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<std::uint64_t>(
    max_over(communicator, 1024. * static_cast<double>(usage.ru_maxrss)));
}
} // namespace pintoc::internal
