#pragma once

#include "fem/cell_quadrature.h"

namespace pintoc::internal
{
/// One batch of a quadrature.
struct Batch
{
  const CellQuadrature *cells = nullptr;
  std::size_t index = 0;

  std::size_t size() const { return cells->batch_size(); }
};

/// A function at the points of a batch. Its values and gradients are worked out when they are asked
/// for.
class BatchField
{
public:
  /// @p entries are those of a vector, as CellEntries spreads them.
  void move_to(const Batch &next, const double *entries);

  /// In each cell and component, the function is one of the shapes.
  void move_to_shape(const Batch &next, std::size_t index);

  bool has_source() const { return source != nullptr; }
  const double *value(std::size_t component);
  const double *slope(std::size_t component, std::size_t direction);

private:
  struct Part
  {
    std::vector<double> nodal, value, gradient;
    bool has_nodal = false, has_value = false, has_gradient = false;
  };

  const double *nodal(std::size_t component);

  Batch batch;
  const double *source = nullptr;
  std::size_t shape = 0;
  std::vector<Part> parts;
  std::vector<double> unit_gradient;
};

/// Gathers what is to be integrated against the shapes and their gradients.
class BatchSums
{
public:
  void move_to(const Batch &next);

  /// Both add the product of two arrays.
  void add_to_value(std::size_t component, const double *a, const double *b);
  void add_to_slope(std::size_t component, std::size_t direction, const double *a, const double *b);

  /// For each shape and cell, or null if nothing was added. It is valid until the next call.
  const double *integrate(std::size_t component);

  /// Adds the integrals of all components to a vector's CellEntries.
  void scatter(double *entries);

private:
  struct Part
  {
    /// The factor of the value, and then those of the slopes.
    std::array<std::vector<double>, 4> factors;
    std::array<bool, 4> is_set{};
  };

  void add(Part &part, std::size_t place, const double *a, const double *b);

  Batch batch;
  std::vector<Part> parts;
  std::vector<double> unit_factors, integrals;
};
} // namespace pintoc::internal
