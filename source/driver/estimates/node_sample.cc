#include "driver/estimates/node_sample.h"

#include <cmath>
#include <numeric>

namespace pintoc::internal
{
std::vector<WeightedNode> sample_nodes(const Case &problem, const unsigned int size)
{
  const SpaceTimeGrid &grid = problem.grid;
  const unsigned int n_nodes = grid.rule.size();
  const auto weight_of = [&](const std::size_t index)
  { return grid.rule.weights()[index % n_nodes] * grid.time.step_size(index / n_nodes); };

  std::vector<double> shares(std::size_t{grid.time.n_steps()} * n_nodes);
  const NodalData adjoint = problem.field("adjoint");
  grid.for_each_node(
    [&](const TimePoint &point)
    {
      const std::size_t index = std::size_t{point.step} * n_nodes + point.node;
      shares[index] = weight_of(index) * adjoint(point).l2_norm();
    });
  MPI_Allreduce(MPI_IN_PLACE, shares.data(), static_cast<int>(shares.size()), MPI_DOUBLE, MPI_SUM,
                grid.time.communicator().time());

  // Half of the sample is spread evenly, since the tracking term has errors where p is small too.
  const double total = std::accumulate(shares.begin(), shares.end(), 0.);
  for (std::size_t index = 0; index < shares.size(); ++index)
  {
    const double even = weight_of(index) / grid.time.end_time();
    shares[index] = total > 0 ? (even + shares[index] / total) / 2 : even;
  }

  // Systematic sampling: a node is taken as often as the running sum of the shares passes a mark.
  // The marks are uneven, so that they do not fall between two nodes, where rounding would decide.
  std::vector<WeightedNode> sample;
  double sum = 0.4871;
  for (std::size_t index = 0; index < shares.size(); ++index)
  {
    const double expected = size * shares[index];
    const double times = std::floor(sum + expected) - std::floor(sum);
    sum += expected;
    const double factor = shares.size() <= size ? 1 : times / expected;
    const auto step = static_cast<unsigned int>(index / n_nodes);
    const auto node = static_cast<unsigned int>(index % n_nodes);
    if (factor > 0 && grid.time.owns(step))
      sample.push_back(
        {{grid.time.time(step, grid.rule.nodes()[node]), step, node}, factor * weight_of(index)});
  }
  return sample;
}
} // namespace pintoc::internal
