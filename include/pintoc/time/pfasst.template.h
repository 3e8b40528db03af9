#pragma once

#include <pintoc/internal/time/make_solver.h>
#include <pintoc/time/pfasst.h>

namespace pintoc
{
template <typename VectorType>
Pfasst<VectorType>::Pfasst(const TimeGrid &grid, const Hierarchy<VectorType> &hierarchy,
                           const AdditionalData &data, const Direction direction)
  : solver(internal::make_solver<VectorType>(*this, grid, hierarchy, data, direction))
{
}

template <typename VectorType>
Pfasst<VectorType>::~Pfasst() = default;

template <typename VectorType>
void Pfasst<VectorType>::solve(VectorType &y)
{
  solver->grid().communicator().guarded([&] { solver->solve(y, {}, Start::cold); });
  solver->share_final_value(y);
}

template <typename VectorType>
void Pfasst<VectorType>::solve(const VectorType &initial_value, Trajectory<VectorType> &solution,
                               const Start start)
{
  solver->grid().communicator().guarded([&] { solver->solve(initial_value, {&solution}, start); });
}

template <typename VectorType>
const Collocation &Pfasst<VectorType>::collocation() const
{
  return solver->rule();
}

template <typename VectorType>
const SolverStatistics &Pfasst<VectorType>::statistics() const
{
  return solver->statistics();
}
} // namespace pintoc
