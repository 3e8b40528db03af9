#pragma once

#include <pintoc/base/time_grid.h>

#include <functional>
#include <optional>
#include <type_traits>
#include <utility>

namespace pintoc
{
/**
 * A std::function that gives a vector at a collocation node, valid until its next call. It takes a
 * callable that returns a reference, which saves a copy, or one that returns a vector:
 *
 * @code
 * tracking.target = [&](const TimePoint &point) -> const VectorType & { return targets[point]; };
 * tracking.target = [&](const TimePoint &point) { return targets[point]; };
 * @endcode
 *
 * A plain std::function would accept the second one too, and return a dangling reference.
 */
template <typename VectorType>
class NodalFunction : public std::function<const VectorType &(const TimePoint &)>
{
  using Base = std::function<const VectorType &(const TimePoint &)>;

public:
  /// An empty function.
  NodalFunction() = default;
  /// An empty function.
  NodalFunction(std::nullptr_t) {}

  /// From anything that takes a TimePoint, and returns a vector or a reference to one.
  template <typename Callable,
            typename Result = std::invoke_result_t<Callable &, const TimePoint &>>
  NodalFunction(Callable callable)
    : Base(keeping_results(std::function<Result(const TimePoint &)>(std::move(callable))))
  {
  }

private:
  template <typename Result>
  static Base keeping_results(std::function<Result(const TimePoint &)> function)
  {
    if constexpr (std::is_lvalue_reference_v<Result> &&
                  std::is_convertible_v<std::remove_reference_t<Result> *, const VectorType *>)
      return function;
    else
    {
      if (!function)
        return nullptr;
      return [function = std::move(function), kept = std::optional<VectorType>()](
               const TimePoint &point) mutable -> const VectorType &
      { return kept.emplace(function(point)); };
    }
  }
};
} // namespace pintoc
