#pragma once

#include <pintoc/internal/equation/checks.h>
#include <pintoc/internal/equation/dual_norm.h>
#include <pintoc/step/collocation.h>

#include <complex>

namespace pintoc::internal
{
/**
 * The constant matrix A of an equation's stiff part, and the solves with M - gamma A, from
 * whichever functions the equation has. If F_I is not linear, A is its Jacobian at the initial
 * state.
 */
template <typename VectorType>
class ConstantPart
{
public:
  /// Refers to its arguments. @p point is one at which the equation may be linearized.
  ConstantPart(const Equation<VectorType> &equation, const VectorType &initial_state,
               const TimePoint &point, MPI_Comm space)
    : norm(equation, space), equation(equation), state(initial_state), point(point)
  {
    // The solves are for corrections, which take no Dirichlet values.
    this->point.on_finest_level = false;
  }

  /// Call it before the functions below, whenever the equation has been linearized elsewhere.
  void prepare() const
  {
    if (!is_linear() && equation.linearization.prepare)
      equation.linearization.prepare(point, state);
  }

  /// Replaces a dual vector by the solution, with A^T if the direction is backward.
  void solve(const Direction direction, const std::complex<double> gamma, VectorType &real,
             VectorType &imaginary, const double reduction)
  {
    const auto &direct =
      direction == Direction::forward ? equation.direct.solve : equation.direct.solve_transposed;
    if (direct)
      direct(gamma, real, imaginary, reduction);
    else if (gamma.imag() == 0)
      solve_real(direction, gamma.real(), real, reduction);
    else
      solve_by_real_solves(direction, gamma, real, imaginary, reduction);
  }

  /// Returns the least rate at which A damps, as far as it matters within @p duration.
  double slowest_decay(const double duration, VectorType &mode)
  {
    prepare();
    VectorType dual = mode;
    const auto product = [&] { return sum_over(norm.space, local_dot(mode, dual)); };
    for (unsigned int iteration = 0; iteration < 5; ++iteration)
    {
      times_mass(equation.apply_mass, mode, dual);
      const double square = product();
      if (!(square > 0))
        return 0;
      assign(mode, 1 / std::sqrt(square), dual, 0, dual);
      solve(Direction::forward, duration, mode, dual, 1e-4);
    }
    times_mass(equation.apply_mass, mode, dual);
    assign(mode, 1 / std::sqrt(product()), mode, 0, mode);
    multiply(mode, dual);
    return -product();
  }

  const DualNorm<VectorType> norm;

private:
  bool is_linear() const { return equation.implicit_diagonal || equation.implicit_is_linear; }

  void multiply(const VectorType &z, VectorType &result) const
  {
    if (equation.implicit_diagonal)
      for (unsigned int b = 0; b < block_count(z); ++b)
        kernels::multiply(entries(result, b), 1, entries(*equation.implicit_diagonal, b),
                          entries(z, b), entry_count(z, b));
    else if (is_linear())
      equation.implicit_function(point, z, result);
    else
      equation.linearization.implicit_product(point, state, z, result);
  }

  void solve_real(const Direction direction, const double gamma, VectorType &vector,
                  const double reduction)
  {
    if (equation.implicit_diagonal)
    {
      for (unsigned int b = 0; b < block_count(vector); ++b)
        kernels::solve_diagonal(entries(vector, b), entries(vector, b), gamma,
                                entries(*equation.implicit_diagonal, b), entry_count(vector, b));
      return;
    }
    right_side = vector;
    fill(vector, 0);
    const double tolerance = reduction * norm(right_side);
    const Linearization<VectorType> &derivatives = equation.linearization;
    if (tolerance == 0)
      return;
    if (direction == Direction::backward)
      derivatives.solve_transposed(point, state, gamma, right_side, vector, tolerance);
    else if (derivatives.solve)
      derivatives.solve(point, state, gamma, right_side, vector, tolerance);
    else
      equation.solve_implicit(point, gamma, right_side, vector, tolerance);
  }

  /**
   * With gamma = |gamma| e, the matrix is e (M - |gamma| A) + (1 - e) M. Beside the first of these,
   * its eigenvalues lie between 1 and e, and Richardson's iteration takes the midpoint.
   */
  void solve_by_real_solves(const Direction direction, const std::complex<double> gamma,
                            VectorType &real, VectorType &imaginary, const double reduction)
  {
    const std::complex<double> e = gamma / std::abs(gamma), step = std::conj(1. + e) / 2.;
    const std::complex<double> on_mass = step * (e - 1.), on_iterate = 1. - step * e;
    const double rate = std::abs(1. - step);
    std::vector<VectorType> loads = {real, imaginary}, masses = loads, solved = loads;
    fill(real, 0);
    fill(imaginary, 0);
    const auto add_product = [](std::vector<VectorType> &sum, const std::complex<double> factor,
                                const VectorType &x, const VectorType &y)
    {
      sum[0].add(factor.real(), x);
      sum[0].add(-factor.imag(), y);
      sum[1].add(factor.imag(), x);
      sum[1].add(factor.real(), y);
    };
    for (int left = static_cast<int>(std::log(reduction) / std::log(rate)); left >= 0; --left)
    {
      times_mass(equation.apply_mass, real, masses[0]);
      times_mass(equation.apply_mass, imaginary, masses[1]);
      for (VectorType &part : solved)
        fill(part, 0);
      add_product(solved, step, loads[0], loads[1]);
      add_product(solved, on_mass, masses[0], masses[1]);
      for (VectorType &part : solved)
        solve_real(direction, std::abs(gamma), part, reduction);
      add_product(solved, on_iterate, real, imaginary);
      assign(real, solved[0]);
      assign(imaginary, solved[1]);
    }
  }

  const Equation<VectorType> &equation;
  const VectorType &state;
  TimePoint point;
  VectorType right_side;
};
} // namespace pintoc::internal
