#pragma once

#include <pintoc/fem/boundary_conditions.h>
#include <pintoc/space/component.h>

namespace pintoc::internal
{
/// The integral of a(t, y) b(w, p) in one component, where p is a test function and b is bilinear.
struct Term
{
  enum class Form
  {
    /// b = p, whatever w is.
    source,
    /// b = w p
    mass,
    /// b = grad w . grad p
    diffusion,
    /// b = p times the slope of w in one direction.
    advection
  };

  enum class Sign
  {
    any,
    not_negative,
    positive
  };

  Form form;
  unsigned int component;

  /// a is this coefficient, or its negative.
  Coefficient coefficient;
  Sign required = Sign::any;

  /// The part of the boundary, or none for the cells.
  std::optional<BoundaryConditions::Id> id = std::nullopt;
  bool is_negated = false;
  unsigned int direction = 0;
};

/// The terms of the equations M y' + K y + N(t, y) + L(t) = 0, without what is taken at the nodes.
struct ModelTerms
{
  ModelTerms(const std::vector<Component> &components,
             const std::vector<BoundaryConditions> &boundaries);

  std::vector<Term> capacity, constant, varying, loads;

  /// The mass matrix of integrals.
  std::vector<Term> unit_mass;

  bool capacity_changes = false;

  /// If the capacity is the same number everywhere, always and in all components.
  std::optional<double> uniform_capacity;
};

bool has_advection(const std::vector<Term> &terms);
} // namespace pintoc::internal
