#pragma once

#include <cstddef>
#include <vector>

/// Loops over raw entries. Their unit has no deal.II header, so it can be built for several CPUs.
namespace pintoc::internal::kernels
{
/// The entries in one of this CPU's registers: 2, 4 or 8. Tests lower it to reach the other code.
extern unsigned int lane_count;

/**
 * Linear combinations of whole vectors. With a diagonal d, a row computes, entry by entry,
 *
 *   (d * sum of its scaled terms + sum of its plain terms) / (1 - gamma d).
 */
struct Row
{
  struct Term
  {
    double factor;
    unsigned int input;
  };
  std::vector<Term> scaled, plain;
  double gamma = 0;
  /// Whether combine() sums up the squares of the result.
  bool measured = false;
  double square = 0;
  double *output = nullptr;
};

/**
 * All rows in one pass over memory, as if one after the other: a row may read its own output and
 * sees that of the rows before it.
 */
void combine(std::vector<Row> &rows, const double *const *inputs, const double *diagonal,
             std::size_t n);

/// out = a x + b y. A vector whose factor is zero is not read.
void axpby(double *out, double a, const double *x, double b, const double *y, std::size_t n);

double dot(const double *x, const double *y, std::size_t n);
double weighted_dot(const double *weights, const double *x, const double *y, std::size_t n);

/// out = a x y, entry by entry.
void multiply(double *out, double a, const double *x, const double *y, std::size_t n);

/// out = x / (1 - gamma d), entry by entry.
void solve_diagonal(double *out, const double *x, double gamma, const double *d, std::size_t n);

/// x = p(x), with the coefficients of p from degree 0.
void polynomial(double *x, const std::vector<double> &coefficients, std::size_t n);
} // namespace pintoc::internal::kernels
