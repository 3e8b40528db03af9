#pragma once

#include <pintoc/internal/step/tableau.h>

#include <complex>

namespace pintoc::internal
{
/**
 * The Runge-Kutta matrix on the unknown nodes as Q = T L T^-1, with a real T. A real eigenvalue has
 * one *component* of T^-1 y to itself. A complex pair has two, z_1 and z_2, on which L acts as the
 * product of the eigenvalue with z_1 + i z_2.
 */
struct Diagonalization
{
  /// Both directions get the same eigenvalues to the last bit, and so can share factorizations.
  explicit Diagonalization(const Tableau &tableau);

  /// The same for another matrix in the place of the forward Q. Only `integration` keeps the true
  /// one.
  Diagonalization(const Tableau &tableau, const Matrix &forward);

  /// The real ones, and of each pair the one with a positive imaginary part.
  std::vector<std::complex<double>> eigenvalues;
  /// T and T^-1, whose nodes count from the first unknown one.
  Matrix to_nodes, to_components;
  /// T^-1 Q, with a column for every node.
  Matrix integration;
  /// About the factor by which T^-1 and T together amplify an error.
  double condition = 1;
};
} // namespace pintoc::internal
