#pragma once

#include <map>
#include <string>

namespace pintoc
{
/**
 * Morozov's discrepancy principle: seeks the factor on a regularization for which the minimizer
 * misses the data by as much as their errors explain. That is where the sum chi^2 of the squared
 * residuals, each over its sigma, equals their number. You minimize, and it says what to try next:
 *
 * @code
 * std::map<std::string, double> memory;
 * DiscrepancySearch search(memory, 500);
 * while (search.judge(chi_square_at_minimum(search.factor())) == DiscrepancySearch::Verdict::go_on)
 *   std::cout << "Next: " << search.factor() << '\n';
 * @endcode
 *
 * A large factor makes the minimization cheap, so begin with one that is too large.
 */
class DiscrepancySearch
{
public:
  /// What judge() has found. Only `go_on` changes the factor.
  enum class Verdict
  {
    /// Minimize again, with the new factor().
    go_on,

    /// chi^2 is within a fifth of its standard deviation, and within 1%, of the number of readings.
    met,

    /// It has levelled off above that, but within three standard deviations. The rest is noise.
    levelled_off,

    /// It stays below that however large the factor is: the data need no unknown.
    always_below,

    /// It has levelled off further above: the sigmas or the model are wrong.
    always_above
  };

  /// It refers to @p memory, which holds all that it knows. If that is empty, the factor is 1.
  DiscrepancySearch(std::map<std::string, double> &memory, std::size_t n_readings);

  /// The one to minimize with.
  double factor() const;

  /// Takes @p chi_square at the minimum for the current factor.
  Verdict judge(double chi_square);

private:
  std::map<std::string, double> &memory;
  double target;
};
} // namespace pintoc
