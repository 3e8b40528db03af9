#pragma once

#include <pintoc/internal/equation/probe.h>

#include <complex>
#include <optional>

namespace pintoc::internal
{
/// Checks a solve of M y - gamma F(y) = rhs by its residual, and works out what it solves instead.
template <typename VectorType>
struct SolveCheck
{
  using P = Probe<VectorType>;
  using Solve = std::function<void(double gamma, const VectorType &rhs, VectorType &y)>;

  /// Throws a Mistake. A solve may be inexact, as long as its repeats converge.
  void run(const Solve &solve, const VectorType &guess) const
  {
    const VectorType rhs = probe.mass(P::sum(1, guess, 1, probe.noise()));
    VectorType first = guess;
    solve(gamma, rhs, first);
    VectorType y = first;
    constexpr unsigned int most_repeats = 10;
    double last = HUGE_VAL;
    for (unsigned int k = 0; k < most_repeats; ++k)
    {
      const VectorType defect = residual(function, rhs, y);
      if (is_small(defect, rhs, y))
        return;
      if (const double size = probe.norm(defect); !(size < 0.999 * std::exchange(last, size)))
        throw Mistake(diagnose(solve, guess, rhs, first));
      solve(gamma, rhs, y);
    }
  }

  /// The same for a linear F and a complex gamma, once real ones have passed.
  void run_complex(const typename DirectSolves<VectorType>::Solve &solve) const
  {
    const VectorType b = probe.mass(probe.noise()), c = probe.mass(probe.noise());
    VectorType real = b, imaginary = c;
    solve({gamma, 0.6 * gamma}, real, imaginary, 1e-10);
    const auto holds_for = [&](const double part)
    {
      return is_small(
               P::sum(1, residual(function, b, real), part, probe.apply(function, imaginary)), b,
               real) &&
             is_small(
               P::sum(1, residual(function, c, imaginary), -part, probe.apply(function, real)), c,
               imaginary);
    };
    if (!holds_for(0.6 * gamma))
      throw Mistake(name + (holds_for(-0.6 * gamma)
                              ? " solves with the conjugate of gamma."
                              : " is right for a real gamma, but not for a complex one."));
  }

  P &probe;
  std::string name, function_name;
  typename P::Map function;
  double gamma;

  /// What rounding may leave in a residual, relative to M y.
  double rounding;
  bool has_mass;

  /// If `function` is a transpose, this is the one that it is the transpose of.
  typename P::Map untransposed = nullptr;

private:
  VectorType residual(const typename P::Map &map, const VectorType &rhs, const VectorType &y) const
  {
    return P::sum(1, P::sum(1, probe.mass(y), -gamma, probe.apply(map, y)), -1, rhs);
  }

  bool is_small(const VectorType &defect, const VectorType &rhs, const VectorType &y) const
  {
    return probe.norm(defect) <= 1e-5 * probe.norm(rhs) + rounding * probe.norm(probe.mass(y));
  }

  /// The a and b with rhs = a u - b gamma F(y), if there are any.
  std::optional<std::pair<double, double>> factors(const VectorType &u, const VectorType &y,
                                                   const VectorType &rhs) const
  {
    const VectorType v = P::sum(-gamma, probe.apply(function, y), 0, y);
    const double along = probe.dot(v, u) / probe.dot(u, u);
    const VectorType across = P::sum(1, v, -along, u);
    const double b = probe.dot(rhs, across) / probe.dot(across, across);
    const double a = probe.dot(rhs, u) / probe.dot(u, u) - b * along;
    return is_small(P::sum(1, P::sum(a, u, b, v), -1, rhs), rhs, y) ? std::optional(std::pair(a, b))
                                                                    : std::nullopt;
  }

  std::string diagnose(const Solve &solve, const VectorType &guess, const VectorType &rhs,
                       const VectorType &y) const
  {
    if (!std::isfinite(probe.dot(y, y)))
      return text(name, " gives values that are not finite, for gamma = ", gamma, ".");
    const auto agree = [&](const VectorType &a, const VectorType &b)
    {
      const VectorType difference = P::sum(1, a, -1, b);
      return probe.dot(difference, difference) <= 1e-10 * probe.dot(b, b);
    };
    VectorType other = guess;
    solve(gamma, P::sum(1, rhs, 1, probe.mass(probe.noise())), other);
    const VectorType moved = P::sum(1, other, -1, y);
    if (probe.dot(moved, moved) == 0)
      return name + " does nothing: its result does not depend on the right side.";
    if (agree(y, rhs))
      return name + " does nothing: it returns its right side." +
             (has_mass ? " Or it lacks the mass matrix." : "");

    VectorType defect = residual(function, rhs, y);
    const double relative = probe.norm(defect) / probe.norm(rhs);
    P::change(defect, moved,
              [](const double own, const double step) { return step == 0 ? 0 : own; });
    if (is_small(defect, rhs, y))
      return "Equation::apply_mass and " + function_name + " must be 0 at the entries that " +
             name + " holds fixed, such as Dirichlet values.";
    if (untransposed && is_small(residual(untransposed, rhs, y), rhs, y))
      return name + " solves with the matrix itself, and not with its transpose.";

    // With a tiny gamma, only the mass matrix is left.
    solve(1e-12 * gamma / std::max(1., rounding / 1e-10), rhs, other = guess);
    const bool masses_agree = is_small(P::sum(1, probe.mass(other), -1, rhs), rhs, probe.zero());
    const bool ignores_gamma = gamma > 0 && agree(other, y);
    if (!masses_agree && ignores_gamma)
      return name + " ignores gamma.";
    if (!masses_agree && !has_mass)
      return "Equation::apply_mass is missing: " + name +
             " has a mass matrix that is not the identity.";
    if (!masses_agree && factors(y, y, rhs))
      return name + " lacks the mass matrix of Equation::apply_mass.";
    const auto fit = factors(probe.mass(y), y, rhs);
    if (fit && std::abs(fit->first - 1) > 1e-3)
      return name + " has a mass matrix that " + wrong_by(fit->first) +
             ", beside Equation::apply_mass.";
    if (!masses_agree)
      return name + " and Equation::apply_mass have different mass matrices.";
    if (ignores_gamma)
      return name + " ignores gamma.";
    if (fit)
      return name + " must solve M y - gamma F(y) = rhs, but its F " + wrong_by(fit->second) +
             ", beside " + function_name + ".";
    return text(name, " does not solve M y - gamma F(y) = rhs with the F of ", function_name,
                ". It leaves ", std::setprecision(2), relative, " of the right side.");
  }
};
} // namespace pintoc::internal
