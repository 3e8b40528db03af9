#pragma once

#include <pintoc/internal/equation/probe.h>
#include <pintoc/internal/step/implicit_solves.h>

#include <iostream>
#include <optional>

namespace pintoc::internal
{
/**
 * Collective: runs @p check on this rank's step that a solve takes last, whose data the user's
 * hooks have loaded. Returns the first Mistake on any rank, or nothing.
 */
template <typename Check>
std::string first_mistake(const TimeGrid &grid, const bool is_backward, const Check &check)
{
  std::string message;
  try
  {
    if (const std::vector<unsigned int> &steps = grid.local_steps(); !steps.empty())
      check(is_backward ? steps.front() : steps.back());
  }
  catch (const Mistake &mistake)
  {
    message = mistake.what();
  }
  return first_message(grid.communicator().time(), message);
}

/// The check that a solver makes by itself, and at most once. All functions are collective.
class Inspection
{
public:
  /// Throws a Mistake. It is empty if nothing is to be checked.
  using Check = std::function<void(unsigned int step)>;

  Inspection(TimeGrid grid, const bool is_backward)
    : grid(std::move(grid)), is_backward(is_backward)
  {
  }

  /**
   * Runs @p work. If it fails, the message gets the cause. A Debug build warns beforehand, since a
   * mistake may trip an assertion. It does so afterwards if the check @p needs_hooks to have run.
   */
  template <typename Work>
  void watch(const Work &work, const Check &check, [[maybe_unused]] const bool needs_hooks)
  {
#ifdef DEBUG
    // A hook may be set on some ranks only.
    if (check && !mistake && !on_any_rank(grid.communicator().all(), needs_hooks))
      warn(check);
#endif
    try
    {
      work();
    }
    catch (const ExcSolveFailed &failure)
    {
      if (find(check).empty())
        throw;
      // More steps, or whatever else the solver advises, would not help.
      const std::string symptom = failure.what();
      throw ExcSolveFailed(
        *mistake + " So this has happened: " + symptom.substr(0, symptom.find_first_of(':')) + ".");
    }
#ifdef DEBUG
    warn(check);
#endif
  }

  /// It is no error, since a function may differ on purpose, and a test vector may be unfit.
  void warn(const Check &check)
  {
    if (!mistake && !find(check).empty() && grid.communicator().is_root())
      std::cerr << "pintoc: warning: " + *mistake + "\n" << std::flush;
  }

private:
  std::string find(const Check &check)
  {
    const auto unless_it_gives_up = [&](const unsigned int step)
    {
      try
      {
        failure_of([&] { check(step); });
      }
      catch (const Mistake &)
      {
        throw;
      }
      catch (const std::exception &)
      {
        // A function may refuse a test vector, which tells nothing. But other space ranks may be
        // waiting for this one, and only SpaceTimeCommunicator::guarded() can find that out.
        if (grid.communicator().n_space_ranks() > 1)
          throw;
      }
    };
    if (!mistake)
      mistake = check ? first_mistake(grid, is_backward, unless_it_gives_up) : "";
    return *mistake;
  }

  TimeGrid grid;
  bool is_backward;
  std::optional<std::string> mistake;
};
} // namespace pintoc::internal
