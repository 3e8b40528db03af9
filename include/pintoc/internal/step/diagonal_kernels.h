#pragma once

#include <array>
#include <cstddef>

namespace pintoc::internal::kernels
{
/**
 * The collocation problem of y' = d y + F_E + s, entry by entry. A pass keeps all nodes of a few
 * entries in registers, and so reads and writes each vector once.
 */
struct DiagonalStep
{
  static constexpr unsigned int max_nodes = 9, group = 8;
  template <typename Item>
  using ByNode = std::array<Item, max_nodes>;

  unsigned int n_nodes = 0, first_unknown = 0;
  /// Q and Q_I, times the step size.
  ByNode<ByNode<double>> integration{}, implicit_weights{};

  const double *diagonal = nullptr, *start = nullptr;
  /// Null if there is none. It is s / `source_factor` if `is_source`, and else already integrated.
  ByNode<const double *> forcing{};
  bool is_source = false;
  double source_factor = 1;
  /// If not null, the values are first set to these. Where node 0 is known, they move with it.
  ByNode<const double *> guess{};
  /// Null if there is no F_E.
  ByNode<const double *> explicit_parts{};
  ByNode<double *> values{}, residuals{};
  /// Optional: for each `group` entries, whether anyone reads their residuals.
  const unsigned char *is_read = nullptr;

  /// A pass adds to these: the squares of each residual, and those of the last node's values.
  ByNode<double> squares{};
  double end_square = 0;
};

/// Leaves the residuals of @p n entries. Without an F_E, it can first sweep or take a guess.
void pass_over(DiagonalStep &step, bool with_sweep, std::size_t n);

/// Copies @p from to @p start, and returns the sum of the squares of (1 + q |d|) times the change.
double replace_start(double *start, const double *from, double q, const double *d, std::size_t n);
} // namespace pintoc::internal::kernels
