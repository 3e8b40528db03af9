#pragma once

#include <pintoc/internal/time/controller.h>
#include <pintoc/time/pfasst.h>

namespace pintoc
{
template <typename VectorType>
Pfasst<VectorType>::Pfasst(const TimeGrid &grid, const Hierarchy<VectorType> &hierarchy,
                           const AdditionalData &data, const Direction direction)
  : controller(
      std::make_unique<internal::Controller<VectorType>>(*this, grid, hierarchy, data, direction))
{
}

template <typename VectorType>
Pfasst<VectorType>::~Pfasst() = default;

template <typename VectorType>
void Pfasst<VectorType>::solve(VectorType &y)
{
  controller->grid.communicator().guarded([&] { controller->solve(y, {}, Start::cold); });
  controller->share_final_value(y);
}

template <typename VectorType>
void Pfasst<VectorType>::solve(const VectorType &initial_value, Trajectory<VectorType> &solution,
                               const Start start)
{
  controller->grid.communicator().guarded(
    [&] {
      controller->solve(initial_value, {&solution, nullptr, nullptr}, start);
    });
}

template <typename VectorType>
const Collocation &Pfasst<VectorType>::collocation() const
{
  return controller->fine.tableau.rule;
}

template <typename VectorType>
const SolverStatistics &Pfasst<VectorType>::statistics() const
{
  return controller->statistics;
}
} // namespace pintoc
