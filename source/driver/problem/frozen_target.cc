#include "driver/problem/frozen_target.h"

#include <pintoc/internal/base/vector_operations.h>

#include <cmath>

namespace pintoc::internal
{
FrozenTarget::FrozenTarget(const SpaceTimeGrid &grid, const Hierarchy<DistributedVector> &hierarchy,
                           const DistributedVector &initial_state,
                           const PfasstSettings &solver_settings, const double freeze_time)
{
  // A node at the freeze time counts as before it, however its time was rounded.
  constexpr double slack = 1e-9;
  unsigned int last = 0;
  while (last + 1 < grid.time.n_steps() &&
         grid.time.time(last, 1) < freeze_time - slack * grid.time.step_size(last))
    ++last;
  const double step_size = grid.time.step_size(last);
  const auto is_frozen = [=](const TimePoint &point)
  { return point.time > freeze_time + slack * step_size; };

  // What the free evolution does later, even a blow-up, is of no concern.
  const TimeGrid early = grid.time.first_steps(last + 1);
  Pfasst<DistributedVector> solver(early, hierarchy, solver_settings);
  solver.name = "uncontrolled state";
  const auto free = std::make_shared<Trajectory<DistributedVector>>();
  solver.solve(initial_state, *free);

  const auto frozen = std::make_shared<DistributedVector>(initial_state);
  const double fraction = (freeze_time - grid.time.time(last)) / step_size;
  if (freeze_time > 0 && early.owns(last))
    grid.evaluate(view(*free), last, fraction > 1 - slack ? 1 : fraction, *frozen);
  MPI_Bcast(frozen->begin(), static_cast<int>(entry_count(*frozen)), MPI_DOUBLE,
            static_cast<int>(early.owner(last)), early.communicator().time());

  target = [=](const TimePoint &point) -> const DistributedVector &
  { return point.step > last || is_frozen(point) ? *frozen : (*free)[point]; };

  const auto scratch = std::make_shared<std::vector<DistributedVector>>(2, grid.vector());
  exact_control = [=, &space = grid.space, equation = hierarchy.equations.back()](
                    const TimePoint &point) -> const DistributedVector &
  {
    DistributedVector &control = scratch->front(), &term = scratch->back();
    fill(control, 0);
    if (!is_frozen(point))
      return control;
    if (equation.implicit_diagonal)
    {
      control.equ(-1, *frozen);
      control.scale(*equation.implicit_diagonal);
    }
    for (const auto &function : {equation.implicit_function, equation.explicit_function})
      if (function)
      {
        function(point, *frozen, term);
        control -= term;
      }
    if (equation.source)
    {
      equation.source(point, term);
      control -= term;
    }
    space.invert_mass(control);
    return control;
  };
}
} // namespace pintoc::internal
