#pragma once

#include <pintoc/base/time_grid.h>
#include <pintoc/internal/base/vector_operations.h>
#include <pintoc/internal/step/tableau.h>

namespace pintoc::internal
{
/// The current step on one level: where its nodes lie, and the solution there and at its start.
template <typename VectorType>
class StepValues
{
public:
  /// Gives a guess for the m-th node.
  using Guess = std::function<const VectorType &(unsigned int m)>;

  StepValues(const TimeGrid &grid, const std::function<void(VectorType &)> &reinit_vector,
             const Tableau &tableau, const unsigned int level, const bool finest)
    : tableau(tableau), start(make_vector(reinit_vector)), values(tableau.size(), start),
      grid(grid), points(tableau.size(), {0, 0, 0, level, finest})
  {
    move_to(0);
  }

  // Planned combinations point into this object.
  StepValues(const StepValues &) = delete;
  StepValues &operator=(const StepValues &) = delete;
  ~StepValues() = default;

  void move_to(const unsigned int step)
  {
    step_size = grid.step_size(step);
    for (unsigned int m = 0; m < n_nodes(); ++m)
    {
      points[m].time = grid.time(step, tableau.fraction(m));
      points[m].step = step;
      points[m].node = tableau.physical(m);
    }
  }

  /// Nodes count in the order of the solve, so backward in time for a backward one.
  unsigned int n_nodes() const { return tableau.size(); }
  const TimePoint &point(const unsigned int m) const { return points[m]; }
  unsigned int step() const { return points[0].step; }
  bool is_finest() const { return points[0].on_finest_level; }

  /**
   * Where node 0 holds the initial value, all nodes move with it to @p new_start. If it jumped
   * alone, the error would be too rough in time for the coarse levels.
   */
  void load_unknowns(const Guess &guess, const VectorType &new_start)
  {
    const unsigned int first = tableau.first_unknown;
    // The last value is overwritten last, so it can hold the shift until then.
    VectorType &shift = values.back();
    if (first == 1)
      assign(shift, 1, new_start, -1, guess(0));
    for (unsigned int m = first; m < n_nodes(); ++m)
      assign(values[m], 1, guess(m), first, shift);
  }

  const Tableau tableau;
  double step_size = 0;
  VectorType start;
  std::vector<VectorType> values;

private:
  TimeGrid grid;
  std::vector<TimePoint> points;
};
} // namespace pintoc::internal
