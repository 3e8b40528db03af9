#pragma once

#include <pintoc/internal/base/text.h>
#include <pintoc/internal/equation/dual_norm.h>

#include <algorithm>
#include <iomanip>
#include <limits>
#include <random>

/// What the checks of a user's functions have in common. All of it is collective in space.
namespace pintoc::internal
{
/// Ends a check. The sentence begins with the function at fault.
class Mistake : public Error
{
public:
  using Error::Error;
};

/// Test vectors for one level of an equation, and measures that do not depend on its units.
template <typename VectorType>
class Probe
{
public:
  using Map = std::function<void(const VectorType &, VectorType &)>;

  Probe(const Equation<VectorType> &equation, MPI_Comm space, const VectorType &state)
    : state(state), dual_norm(equation, space), apply_mass(equation.apply_mass),
      random(rank_in(space))
  {
  }

  double dot(const VectorType &a, const VectorType &b) const
  {
    return sum_over(dual_norm.space, local_dot(a, b));
  }

  /// The user's own norm may abort on values that are not finite.
  double norm(const VectorType &dual) const
  {
    const double square = dot(dual, dual);
    return std::isfinite(square) ? dual_norm(dual) : square;
  }

  /// About the size of the terms in a . b, which may cancel.
  double size_of_terms(const VectorType &a, VectorType b) const
  {
    change(b, a, [](const double own, const double other) { return own * other; });
    return std::sqrt(dot(b, b));
  }

  /// a x + b y
  static VectorType sum(const double a, const VectorType &x, const double b, const VectorType &y)
  {
    VectorType result = x;
    assign(result, a, x, b, y);
    return result;
  }

  VectorType zero() const
  {
    VectorType result = state;
    fill(result, 0);
    return result;
  }

  VectorType apply(const Map &map, const VectorType &x) const
  {
    VectorType result = zero();
    map(x, result);
    return result;
  }

  VectorType mass(const VectorType &x) const { return apply_mass ? apply(apply_mass, x) : x; }

  /// Replaces each entry of @p vector by a function of it and of the same entry of @p other.
  template <typename Function>
  static void change(VectorType &vector, const VectorType &other, const Function &function)
  {
    for (unsigned int b = 0; b < block_count(vector); ++b)
      std::transform(entries(vector, b), entries(vector, b) + entry_count(vector, b),
                     entries(other, b), entries(vector, b), function);
  }

  double uniform(const double lowest) { return std::uniform_real_distribution(lowest, 1.)(random); }

  /// Random entries between @p lowest and 1, times a tenth of the state's. They are 0 where M has
  /// no row.
  VectorType noise(const double lowest = -1)
  {
    const double mean = std::sqrt(dot(state, state) / static_cast<double>(state.size()));
    const double least = mean > 0 ? 1e-2 * mean : 1;
    VectorType result = state;
    change(result, state,
           [&](double, const double entry)
           {
             // The state keeps its signs, beyond which a root or a logarithm may be undefined.
             const double share = 0.1 * uniform(lowest);
             return std::abs(entry) >= least ? share * std::abs(entry)
                                             : std::abs(share) * (entry < 0 ? -least : least);
           });
    change(result, mass(result),
           [](const double own, const double dual) { return dual == 0 ? 0 : own; });
    return result;
  }

  /// Throws a Mistake unless @p map, which gives dual vectors, overwrites its result.
  void check_overwrites(const std::string &name, const Map &map, const VectorType &x)
  {
    const VectorType first = apply(map, x);
    const double size = norm(first);
    if (!std::isfinite(size))
      throw Mistake(name + " is not finite at the given state.");
    VectorType second = size > 0 ? first : noise();
    map(x, second);
    if (norm(sum(1, second, -1, first)) > 1e-2 * size)
      throw Mistake(name + " must overwrite its result, but adds to it or leaves it as it is.");
  }

  VectorType state;

private:
  const DualNorm<VectorType> dual_norm;
  const Map apply_mass;
  std::mt19937 random;
};

/// "the wrong sign" or "a wrong factor", if a number is @p ratio times what it should be.
inline std::string wrong_by(const double ratio)
{
  return std::abs(ratio + 1) < 1e-3 ? "has the wrong sign"
                                    : text(std::setprecision(3), "is off by a factor of ", ratio);
}
} // namespace pintoc::internal
