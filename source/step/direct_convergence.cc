#include <pintoc/internal/step/direct_convergence.h>

#include <pintoc/internal/base/text.h>

#include <limits>

namespace pintoc::internal
{
double DirectConvergence::goal() const
{
  // The squares of smaller numbers underflow.
  constexpr double smallest_scale = 1e-130;
  double rough = wanted->loose * std::max(size, first_residual);
  if (!std::isinf(wanted->reduction))
    rough = std::min(rough, wanted->reduction * first_residual);
  return std::max(wanted->relative * std::max(size, smallest_scale), rough);
}

void DirectConvergence::judge(const unsigned int iteration,
                              const std::function<double()> &size_of_terms)
{
  constexpr double divergence_factor = 1e6;
  if (iteration == 1)
  {
    early_scale = std::max({first_residual, residual, size});
    stalls = 0;
  }
  iterations = iteration;
  contraction = iteration == 1 ? 0 : residual / last_residual;
  last_residual = residual;
  sane = std::isfinite(residual + size) && residual <= divergence_factor * early_scale;
  met = sane && (residual <= goal() || (contraction > 0.5 && stalls_in_rounding(size_of_terms())));
  if (met)
    largest_size = std::max(largest_size, size);
}

bool DirectConvergence::stalls_in_rounding(const double size_of_terms)
{
  constexpr double rounding = 4 * std::numeric_limits<double>::epsilon();
  constexpr unsigned int patience = 6;
  // A function such as exp(y) - 1 rounds far more coarsely than its value shows, once y has
  // decayed. Then the best scale is the size that the solution had earlier.
  return residual <= rounding * size_of_terms ||
         (++stalls >= patience && residual <= std::max(wanted->strict(), rounding) * largest_size);
}

std::string DirectConvergence::diagnosis() const
{
  if (!sane)
    return text(
      std::isnan(residual) ? "its values are not numbers (NaN)" : "its iteration diverged",
      ". Either the solution blows up here, or the step is too long for the reaction: try "
      "more TimeGrid::n_steps, or pfasst with a PfasstSettings::sweeper other than imex.");
  return text("after ", iterations, " iterations its residual is ", residual, ", not yet ", goal(),
              ". Try more TimeGrid::n_steps, pfasst with another PfasstSettings::sweeper, more "
              "PfasstSettings::max_iterations or a looser PfasstSettings::tolerance.");
}
} // namespace pintoc::internal
