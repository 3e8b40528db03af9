#pragma once

#include <pintoc/internal/step/level.h>
#include <pintoc/internal/step/step_solver.h>

#include <string>

namespace pintoc::internal
{
/**
 * The passes over the vectors of one Level: its source, its guesses, its sweeps and its residuals.
 * The implementations differ in how many of these share a pass. All is collective in space.
 */
template <typename VectorType>
class Sweeper
{
public:
  using Guess = typename StepValues<VectorType>::Guess;
  using Ranges = std::vector<std::pair<std::size_t, std::size_t>>;

  explicit Sweeper(Level<VectorType> &level) : level(level) {}
  virtual ~Sweeper() = default;
  Sweeper(const Sweeper &) = delete;
  Sweeper &operator=(const Sweeper &) = delete;

  /// Moves the level to @p step, and samples the source if this is the finest level.
  void begin_step(const unsigned int step)
  {
    level.nodes.move_to(step);
    level.residuals.are_current = false;
    if (has_source())
      sample_source();
  }

  /// Starts from these values, which move with the initial value if a node holds that.
  virtual void take_guess(const Guess &guess) = 0;

  /// If an implicit solve gives up, the values become NaN and @p failure gets the reason.
  virtual void sweep(double solve_tolerance, std::string &failure) = 0;

  void compute_residuals()
  {
    if (!level.residuals.are_current)
      form_residuals();
    level.residuals.are_current = true;
  }

  /**
   * Takes a new initial value. Returns a bound on the change of the residuals' size, which is
   * finite only where it is cheaper than the residuals.
   */
  virtual double replace_start(const std::vector<double> &packed)
  {
    unpack(packed, level.nodes.start);
    level.evaluate_start();
    return HUGE_VAL;
  }

  /// About the norm of b at node m.
  virtual double forcing_size(const unsigned int m) const
  {
    return level.forcing.empty() ? 0 : level.norm(level.forcing[m]);
  }

  /// @name Two hints, which save memory traffic where a sweeper can use them
  /// @{
  /// The coarser level reads only these ranges of the residuals' entries.
  virtual void expect_reads(const Ranges & /*ranges*/) {}
  virtual void set_source_shortcut(const SourceShortcut<VectorType> & /*shortcut*/) {}
  /// @}

  Level<VectorType> &level;

protected:
  bool has_source() const { return level.nodes.is_finest() && level.equation.source; }

private:
  virtual void sample_source() = 0;
  virtual void form_residuals() = 0;
};
} // namespace pintoc::internal
