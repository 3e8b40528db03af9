#include "driver/memory.h"

#include "base/collective.h"

#include <sys/resource.h>
#include <unistd.h>

#include <iomanip>

namespace pintoc::internal
{
double expected_memory(const CaseSettings &settings, const SpaceTimeCommunicator &communicator)
{
  const Vocabulary vocabulary = settings.problem.vocabulary();
  const auto varies = [&](const std::string &name, const std::string &formula)
  { return Expression(name, formula, vocabulary).depends_on_time(); };
  // Control, gradient, direction and state, and what else this case keeps at every node.
  double trajectories = 4;
  for (const bool kept :
       {settings.functional.storage == WarmStartStorage::finest,
        settings.functional.strategy == GradientStrategy::mixed && settings.functional.warm_start,
        settings.objective.frozen() || varies("Objective/Target", settings.objective.target),
        varies("Problem/Source", settings.problem.source),
        settings.optimizer.method != DescentMethod::steepest_descent})
    trajectories += kept ? 1 : 0;

  constexpr double work_vectors_per_node = 12, bytes_per_vector = 200;
  const double steps = std::ceil(1. * settings.steps / communicator.n_time_ranks());
  const auto [unknowns, bytes_per_matrix] =
    settings.space.expected_size(settings.domain, vocabulary.dimension);
  const double nodes = settings.rules().back().size();
  if (settings.functional.extrapolates(steps * nodes * sizeof(double) * unknowns /
                                       communicator.n_space_ranks()))
    trajectories += 6;
  const double vectors = nodes * (trajectories * steps + work_vectors_per_node);
  // Mass and stiffness, and for each node a shifted matrix with its solver.
  const double matrices = 2 + 2 * nodes;
  return vectors * bytes_per_vector +
         (vectors * sizeof(double) * unknowns + matrices * bytes_per_matrix) /
           communicator.n_space_ranks();
}

void refuse_unless_it_fits(const double bytes, const SpaceTimeCommunicator &communicator)
{
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(communicator.all(), MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  const double needed = sum_over(machine, bytes);
  MPI_Comm_free(&machine);
  const double available =
    static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  const std::string message = first_message(
    communicator.all(), needed <= available
                          ? ""
                          : text(std::setprecision(3), "The run needs about ", needed / 1e9,
                                 " GB of memory on a machine that has ", available / 1e9,
                                 " GB. Lower Time/Steps, Time/Nodes or the resolution in Space "
                                 "(Points or Refinements), or use more machines."));
  AssertThrow(message.empty(), ExcInput(message));
}

std::uint64_t peak_memory(MPI_Comm communicator)
{
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<std::uint64_t>(
    max_over(communicator, 1024. * static_cast<double>(usage.ru_maxrss)));
}
} // namespace pintoc::internal
