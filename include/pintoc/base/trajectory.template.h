#pragma once

#include <pintoc/base/trajectory.h>
#include <pintoc/internal/base/vector_operations.h>

namespace pintoc
{
template <typename VectorType>
Trajectory<VectorType>::Trajectory(const TimeGrid &grid, const unsigned int n_nodes,
                                   const std::function<void(VectorType &)> &reinit_vector)
  : ownership(grid.ownership()), rank(grid.communicator().time_rank()), nodes_per_step(n_nodes),
    values(internal::make_vectors(grid.local_steps().size() * n_nodes, reinit_vector))
{
}

template <typename VectorType>
bool Trajectory<VectorType>::fits(const TimeGrid &grid, const unsigned int n_nodes) const
{
  return nodes_per_step == n_nodes && ownership == grid.ownership() &&
         rank == grid.communicator().time_rank() &&
         values.size() == grid.local_steps().size() * n_nodes;
}

template <typename VectorType>
void Trajectory<VectorType>::sadd(const double s, const double a, const Trajectory &x)
{
  AssertThrow(values.size() == x.values.size() && ownership == x.ownership &&
                nodes_per_step == x.nodes_per_step,
              ExcInput("The two trajectories have different steps, owners or nodes."));
  for (std::size_t i = 0; i < values.size(); ++i)
    internal::assign(values[i], s, values[i], a, x.values[i]);
}
} // namespace pintoc
