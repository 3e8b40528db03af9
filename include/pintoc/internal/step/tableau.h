#pragma once

#include <pintoc/step/collocation.h>

#include <vector>

namespace pintoc::internal
{
using Matrix = std::vector<std::vector<double>>;

/**
 * The coefficients of one level, with the nodes in the order in which they are swept. This is the
 * only place where a backward solve differs from a forward one within a step.
 */
struct Tableau
{
  Tableau(const Collocation &rule, Direction direction);

  unsigned int size() const { return rule.size(); }

  /// The index in physical time of the m-th node of a sweep.
  unsigned int physical(const unsigned int m) const
  {
    return direction == Direction::forward ? m : size() - 1 - m;
  }

  /// The place in the step, in physical time, of the m-th node of a sweep.
  double fraction(const unsigned int m) const { return rule.nodes()[physical(m)]; }

  /// Turns a fraction of the step in physical time into one in the direction of the solve, and
  /// back.
  double progress(const double s) const { return direction == Direction::forward ? s : 1 - s; }

  /// Weights that interpolate the nodes' values to a place given in physical time.
  std::vector<double> interpolation_weights(double fraction) const;

  Collocation rule;
  Direction direction;
  /// 1 if node 0 merely holds the step's initial value, otherwise 0.
  unsigned int first_unknown;
  /// The Runge-Kutta matrix Q. Backward on Radau nodes it is W^-1 Q^T W, reversed.
  Matrix integration;
  /// Weiser's lower triangular stand-in for Q: U^T, where Q^T = L U.
  Matrix implicit_weights;
  /// Forward Euler from node to node.
  Matrix explicit_weights;
  /// Gives the value that the next step starts from.
  std::vector<double> hand_over;
};

Matrix inverse_of(Matrix matrix);

/// Row i interpolates from the nodes of @p from to node i of @p to.
Matrix interpolation_matrix(const Tableau &from, const Tableau &to);

/// Restricts a source in time: by L^2 projection on Radau nodes, and otherwise by interpolation.
Matrix source_projection(const Tableau &fine, const Tableau &coarse);

/**
 * Restricts residuals in time. Radau collocation is a discontinuous Galerkin method, and this is
 * its Galerkin restriction, Q_c W_c^-1 P^T W_f Q_f^-1: for stiff modes it converges faster than
 * interpolation, which serves for Lobatto nodes.
 */
Matrix residual_restriction(const Tableau &fine, const Tableau &coarse);
} // namespace pintoc::internal
