#include "driver/steps/between_grids.h"

#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/base/vector_operations.h>

#include <deque>

namespace pintoc::internal
{
namespace
{
/// Arrays that travel between time ranks. Two ranks must send and receive theirs in the same order.
class Parcels
{
public:
  explicit Parcels(const TimeGrid &grid) : ranks(grid.communicator().time()) {}
  ~Parcels()
  {
    MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
  }
  Parcels(const Parcels &) = delete;
  Parcels &operator=(const Parcels &) = delete;

  void send(std::vector<double> values, const unsigned int rank)
  {
    const std::vector<double> &kept = outgoing.emplace_back(std::move(values));
    MPI_Isend(kept.data(), static_cast<int>(kept.size()), MPI_DOUBLE, static_cast<int>(rank), 0,
              ranks.get(), &requests.emplace_back());
  }

  /// @p values must have the size of the parcel.
  void receive(double *values, const std::size_t size, const unsigned int rank)
  {
    MPI_Recv(values, static_cast<int>(size), MPI_DOUBLE, static_cast<int>(rank), 0, ranks.get(),
             MPI_STATUS_IGNORE);
  }

private:
  OwnedCommunicator ranks;
  std::deque<std::vector<double>> outgoing;
  std::vector<MPI_Request> requests;
};

std::vector<double> end_values(const Case &problem, const unsigned int step)
{
  std::vector<double> values;
  problem.space->get_point_values(problem.state()(step, problem.grid.rule.size() - 1), values);
  return values;
}
} // namespace

void carry_control_over(const Case &coarser, Case &finer)
{
  const TimeGrid &from = coarser.grid.time, &to = finer.grid.time;
  const auto parent_of = [&](const unsigned int step)
  {
    const std::vector<double> &ends = from.breakpoints();
    return static_cast<unsigned int>(
      std::upper_bound(ends.begin(), ends.end(), to.time(step, 0.5)) - ends.begin() - 1);
  };
  Parcels parcels(from);
  for (unsigned int step = 0; step < to.n_steps(); ++step)
    if (const unsigned int parent = parent_of(step); from.owns(parent))
      for (const double node : finer.grid.rule.nodes())
      {
        DistributedVector value = coarser.control(parent, 0);
        coarser.grid.evaluate(view(coarser.control), parent,
                              (to.time(step, node) - from.time(parent)) / from.step_size(parent),
                              value);
        parcels.send({value.begin(), value.end()}, to.owner(step));
      }
  for (const TimePoint &point : finer.functional->time_points())
    parcels.receive(finer.control[point].begin(), entry_count(finer.control[point]),
                    from.owner(parent_of(point.step)));
  finer.resumed = true;
}

StateErrors compare_states(const Case &problem, const Case &halved)
{
  const TimeGrid &grid = problem.grid.time;
  const std::vector<unsigned int> components = problem.space->point_components();
  Parcels finer_ends(grid), earlier_errors(grid);
  for (const unsigned int step : halved.grid.time.local_steps())
    if (step % 2 == 1)
      finer_ends.send(end_values(halved, step), grid.owner(step / 2));

  std::vector<double> sizes(problem.space->component_names().size()), values;
  problem.space->get_point_values(problem.problem.initial_state, values);
  const auto note_sizes = [&]
  {
    for (std::size_t i = 0; i < values.size(); ++i)
      sizes[components[i]] = std::max(sizes[components[i]], std::abs(values[i]));
  };
  note_sizes();
  std::map<unsigned int, std::vector<double>> errors;
  for (const unsigned int step : grid.local_steps())
  {
    finer_ends.receive(values.data(), values.size(), halved.grid.time.owner(2 * step + 1));
    note_sizes();
    std::vector<double> &error = errors[step] = end_values(problem, step);
    kernels::axpby(error.data(), 1, error.data(), -1, values.data(), values.size());
    if (step + 1 < grid.n_steps())
      earlier_errors.send(error, grid.owner(step + 1));
  }
  MPI_Comm ranks = grid.communicator().all();
  MPI_Allreduce(MPI_IN_PLACE, sizes.data(), static_cast<int>(sizes.size()), MPI_DOUBLE, MPI_MAX,
                ranks);

  // For each step: its error, and the change of that from the step before.
  std::vector<double> norms(2 * std::size_t{grid.n_steps()});
  for (const auto &[step, error] : errors)
  {
    std::fill(values.begin(), values.end(), 0.);
    if (step > 0)
      earlier_errors.receive(values.data(), values.size(), grid.owner(step - 1));
    double *norm = &norms[2 * std::size_t{step}];
    for (std::size_t i = 0; i < values.size(); ++i)
      if (const double size = sizes[components[i]]; size > 0)
      {
        norm[0] = std::max(norm[0], std::abs(error[i]) / size);
        norm[1] = std::max(norm[1], std::abs(error[i] - values[i]) / size);
      }
  }
  MPI_Allreduce(MPI_IN_PLACE, norms.data(), static_cast<int>(norms.size()), MPI_DOUBLE, MPI_MAX,
                ranks);
  StateErrors result;
  for (std::size_t k = 0; k < norms.size(); k += 2)
  {
    result.overall = std::max(result.overall, norms[k]);
    // An old error that decays changes much, but leaves little.
    result.by_step.push_back(std::min(norms[k], norms[k + 1]));
  }
  return result;
}
} // namespace pintoc::internal
