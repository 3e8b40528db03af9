#pragma once

#include <pintoc/internal/base/text.h>
#include <pintoc/internal/step/component_balance.h>
#include <pintoc/internal/step/sweeper.h>

#include <array>
#include <limits>

namespace pintoc::internal
{
/**
 * Judges the residuals of one attempt at a step. Each residual is compared with the step's own
 * solution, so that units do not matter, and a tiny solution keeps its digits until it has grown.
 */
class Convergence
{
public:
  /// Refers to @p wanted, which may change between solves.
  explicit Convergence(const Tolerances &wanted) : wanted(&wanted) {}

  void begin_solve() { largest_size = first_solves_size; }

  /// Takes the mean size of the solution over all steps of a solve that has succeeded.
  void end_solve(const double mean_size)
  {
    if (first_solves_size == 0)
      first_solves_size = mean_size;
  }

  /// Iteration 0 begins an attempt.
  template <typename VectorType>
  void measure(Sweeper<VectorType> &sweeper, const unsigned int iteration)
  {
    const double last_residual = iteration == 0 ? HUGE_VAL : residual;
    const Level<VectorType> &level = sweeper.level;
    sweeper.compute_residuals();
    measure_sizes(sweeper.level);
    if (iteration == 0)
    {
      guess_size = size;
      early_scale = largest_residual = smallest_scale;
      stalls = 0;
      components.restart();
    }
    // Dirichlet values enter with the first sweep, and a guess may not have shown their size.
    if (iteration <= 1)
      early_scale = std::max({early_scale, residual, size});
    largest_residual = std::max(largest_residual, residual);
    goal = std::max({wanted->absolute, wanted->relative * std::max(size, smallest_scale),
                     std::min(wanted->loose * std::max(size, largest_residual),
                              wanted->reduction * largest_residual)});
    sane = std::isfinite(residual + size) &&
           (residual <= divergence_factor * early_scale ||
            residual <= divergence_factor * level.norm(level.functions.mass_start()));

    // Even a good guess gets a sweep, or an optimizer's smallest steps would have no effect.
    met = sane && iteration > 0 &&
          (residual <= goal || (residual > 0.9 * last_residual && stalls_in_rounding(sweeper)));
    iterations = iteration;
    look_closer(level);
  }

  /// A residual that does not fall while the initial value still changes proves nothing.
  void note_new_start() { stalls = 0; }

  void note_solved() { largest_size = std::max(largest_size, size); }

  /**
   * Whether the guess was so much larger than the solution that all there is left is its error.
   * If the solution is 0, that error would never become small beside it. Collective in space.
   */
  template <typename VectorType>
  bool is_misled_by_guess(const Level<VectorType> &level)
  {
    const double far_smaller = 1e-4 * guess_size;
    if (met || !(size < far_smaller))
      return false;
    guess_size = 0;
    return level.norm(level.functions.mass_start()) < far_smaller;
  }

  /// Whether the goal stays met if the residual grows by so much. If so, that is its new value.
  bool absorb(const double growth)
  {
    const bool fits = met && residual + growth <= goal;
    residual += fits ? growth : 0;
    return fits;
  }

  /**
   * How far the implicit solves of the next iteration need to go. Where all is 0 so far, they only
   * have to impose their Dirichlet values, which the next residual then shows.
   */
  double solve_tolerance() const
  {
    const bool has_scale = std::max({residual, size, wanted->absolute}) > 0;
    return has_scale ? solve_accuracy * std::max(residual, goal) : 1 / smallest_scale;
  }

  /// Why the attempt has not succeeded, and what to try.
  std::string diagnosis() const
  {
    if (!fault.empty())
      return fault;
    if (!sane)
      return text(std::isnan(residual) ? "its values are not numbers (NaN)"
                                       : "its iteration diverged",
                  ". Either the solution blows up here, or the step is too long for the reaction: "
                  "try more TimeGrid::n_steps, or a PfasstSettings::sweeper other than imex.");
    return text("after ", iterations, " iterations its residual is ", residual, ", not yet ", goal,
                ". Try more TimeGrid::n_steps, another PfasstSettings::sweeper, more "
                "PfasstSettings::max_iterations or a "
                "looser PfasstSettings::tolerance.");
  }

  /// Of the latest measure(). `size` is that of the solution at the step's end.
  double residual = 0, size = 0, goal = 0;
  bool sane = true, met = false;

private:
  /// A small residual is not enough if a component lags, or if the solution has no meaning.
  template <typename VectorType>
  void look_closer(const Level<VectorType> &level)
  {
    const Equation<VectorType> &equation = level.equation;
    const unsigned int first = level.nodes.tableau.first_unknown, n = level.nodes.n_nodes();
    if (met && equation.component_norms && wanted->absolute == 0)
      met = !components.lags(equation, level.residuals.at_nodes, first,
                             level.functions.mass_value(n - 1), goal / size);
    fault.clear();
    for (unsigned int m = first; equation.find_fault && (met || !sane) && fault.empty() && m < n;
         ++m)
      fault = equation.find_fault(level.nodes.point(m), level.nodes.values[m]);
    if (!fault.empty())
      met = sane = false;
  }

  /// Sets `residual` to the largest at any node, or to NaN if any is, and `size`.
  template <typename VectorType>
  void measure_sizes(const Level<VectorType> &level)
  {
    const std::vector<double> &local = level.residuals.squares;
    const bool euclidean = level.norm.is_euclidean();
    std::array<double, Collocation::max_nodes + 1> squares{};
    std::copy(local.begin(), local.end(), squares.begin());
    if (euclidean && size_of(level.norm.space) > 1)
      MPI_Allreduce(MPI_IN_PLACE, squares.data(), static_cast<int>(local.size()), MPI_DOUBLE,
                    MPI_SUM, level.norm.space);
    const unsigned int first = level.nodes.tableau.first_unknown, n = level.nodes.n_nodes();
    residual = 0;
    for (unsigned int m = first; m < n; ++m)
    {
      const double at_node = euclidean ? level.norm.from_square(squares[m - first])
                                       : level.norm(level.residuals.at_nodes[m]);
      if (at_node > residual || std::isnan(at_node))
        residual = at_node;
    }
    size = euclidean ? level.norm.from_square(squares[n - first])
                     : level.norm(level.functions.mass_value(n - 1));
  }

  /// A bound on the terms that cancel in a residual, and so on its rounding.
  template <typename VectorType>
  static double size_of_terms(const Sweeper<VectorType> &sweeper)
  {
    const Level<VectorType> &level = sweeper.level;
    const NodeFunctions<VectorType> &functions = level.functions;
    double largest = 0;
    for (unsigned int m = level.nodes.tableau.first_unknown; m < level.nodes.n_nodes(); ++m)
    {
      double sum = level.norm(functions.mass_value(m));
      sum += sweeper.forcing_size(m);
      for (const auto *parts : {&functions.implicit_parts, &functions.explicit_parts})
        sum += parts->empty() ? 0 : level.nodes.step_size * level.norm((*parts)[m]);
      largest = std::max(largest, sum);
    }
    return level.nodes.n_nodes() * (level.norm(functions.mass_start()) + largest);
  }

  /// Counts an iteration without progress, and tells whether rounding explains it.
  template <typename VectorType>
  bool stalls_in_rounding(const Sweeper<VectorType> &sweeper)
  {
    const Level<VectorType> &level = sweeper.level;
    constexpr double rounding = 4 * std::numeric_limits<double>::epsilon();
    const bool stagnates = ++stalls >= patience;
    if (residual <= rounding * level.nodes.step_size * level.equation.stiffness * size)
      return true;
    // The terms take several passes to measure, which a large residual does not deserve.
    if ((stagnates || residual <= 1e-6 * size) && residual <= rounding * size_of_terms(sweeper))
      return true;
    // A function such as exp(y) - 1 rounds far more coarsely than its value shows, once y has
    // decayed. Then the best scale is the size that the solution has elsewhere.
    return stagnates && residual <= std::max(wanted->relative, rounding) * largest_size;
  }

  static constexpr double solve_accuracy = 1e-2;
  /// Growth of the residual beyond its first values that counts as divergence.
  static constexpr double divergence_factor = 1e12;
  /// The squares of smaller numbers underflow.
  static constexpr double smallest_scale = 1e-130;
  /// The iterations without progress after which none is expected any more.
  static constexpr unsigned int patience = 6;

  const Tolerances *wanted;
  /// Of the current attempt.
  double early_scale = 0, largest_residual = 0, guess_size = 0;
  unsigned int iterations = 0, stalls = 0;
  ComponentBalance components;
  std::string fault;
  /// Only the first solve is remembered, since a later one may be an optimizer's wild trial.
  double first_solves_size = 0, largest_size = 0;
};
} // namespace pintoc::internal
