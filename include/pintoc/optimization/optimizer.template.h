#pragma once

#include <pintoc/internal/optimization/descent.h>
#include <pintoc/optimization/optimizer.h>

namespace pintoc
{
template <typename Point>
OptimizerState Optimizer<Point>::minimize(Functional<Point> &functional, Point &point) const
{
  OptimizerMemory<Point> memory;
  return minimize(functional, point, memory);
}

template <typename Point>
OptimizerState Optimizer<Point>::minimize(Functional<Point> &functional, Point &point,
                                          OptimizerMemory<Point> &memory) const
{
  settings.check();
  try
  {
    const bool fresh = !memory.state;
    internal::Descent<Point> descent(*this, settings, functional, point, memory);
    if (fresh && after_iteration)
      functional.guarded([&] { after_iteration(*memory.state, point); });
    while (memory.state->status == OptimizerStatus::running && descent.advance())
      if (after_iteration)
        functional.guarded([&] { after_iteration(*memory.state, point); });
    if (const OptimizerStatus status = memory.state->status;
        status == OptimizerStatus::stalled ||
        (status == OptimizerStatus::iteration_limit && settings.max_iterations > 0))
      functional.warn_of_mistakes();
    return *memory.state;
  }
  catch (const ExcInterrupted &)
  {
    OptimizerState state = memory.state.value_or(OptimizerState());
    state.status = OptimizerStatus::interrupted;
    return state;
  }
}
} // namespace pintoc
