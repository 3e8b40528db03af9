#pragma once

#include <cstddef>
#include <vector>

/// Loops over raw entries. Their unit has no deal.II header, so it can be built for several CPUs.
namespace pintoc::internal::kernels
{
/// A sparse matrix that acts on whole vectors, stored by rows.
struct Rows
{
  struct Term
  {
    double factor;
    unsigned int input;
  };
  std::vector<Term> terms;
  /// One past each row's last term.
  std::vector<unsigned int> ends;
};

/**
 * outputs[i] = sum of factor * inputs[input] over row i, for all rows in one pass over memory. A
 * row may read its own output.
 */
void combine(const Rows &rows, const double *const *inputs, double *const *outputs, std::size_t n);

/// out = a x + b y. A vector whose factor is zero is not read.
void axpby(double *out, double a, const double *x, double b, const double *y, std::size_t n);

double dot(const double *x, const double *y, std::size_t n);

/// out = a x y, entry by entry.
void multiply(double *out, double a, const double *x, const double *y, std::size_t n);

/// out = x / (a + b d), entry by entry.
void divide_shifted(double *out, const double *x, double a, double b, const double *d,
                    std::size_t n);

/// x = p(x), with the coefficients of p from degree 0.
void polynomial(double *x, const std::vector<double> &coefficients, std::size_t n);
} // namespace pintoc::internal::kernels
