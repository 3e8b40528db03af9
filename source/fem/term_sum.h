#pragma once

#include "compatibility/trilinos.h"
#include "fem/cell_entries.h"
#include "fem/term_batch.h"

namespace pintoc::internal
{
/**
 * Terms on their quadratures, as a function T(t, y; w) that is linear in w. Each function is
 * collective in space, and adds its dual vector, times a factor, to the result.
 */
class TermSum
{
  using Vector = DistributedVector;

public:
  using Quadratures = std::vector<std::shared_ptr<const CellQuadrature>>;

  /// The time, and the state if the terms depend on it.
  struct At
  {
    double time = 0;
    const Vector *y = nullptr;
  };

  /// The vector that a function adds to.
  struct Into
  {
    Vector &result;
    double factor = 1;
  };

  TermSum(const std::vector<Term> &terms, std::shared_ptr<const CellEntries> entries,
          const std::function<Quadratures(std::optional<BoundaryConditions::Id>)> &quadratures_on);

  /// @name N(y) = T(y; y), its Jacobian J, and the change of J^T p along z
  /// @{
  void add_value(const At &at, const Into &into);
  void add_product(const At &at, const Vector &z, const Into &into);
  void add_transposed(const At &at, const Vector &p, const Into &into);
  void add_second_derivative(const At &at, const Vector &z, const Vector &p, const Into &into);
  /// @}

  /// @name The same with w held fixed, as a VaryingMass needs them
  /// @{
  void add_value(const At &at, const Vector &w, const Into &into);
  void add_product(const At &at, const Vector &w, const Vector &z, const Into &into);
  void add_transposed(const At &at, const Vector &w, const Vector &p, const Into &into);
  void add_second_derivative(const At &at, const Vector &w, const Vector &z, const Vector &p,
                             const Into &into);
  /// @}

  /// @name N(y) with each coefficient times its component of a function v, and its transpose in v
  /// @{
  void add_scaled(const At &at, const Vector &v, const Into &into);
  void add_scaled_transposed(const At &at, const Vector &p, const Into &into);
  /// @}

  /**
   * Adds the matrix of T in w, and perhaps its transpose to another. A source gives its derivative
   * in its own component, where that damps. Coefficients that must have a sign are given it.
   */
  void add_matrix(const At &at, trilinos::Matrix &matrix, trilinos::Matrix *transposed = nullptr);

  /// A sentence on a coefficient that has the wrong sign, or if @p is_strict is not finite. Else
  /// empty.
  std::string find_fault(const At &at, bool is_strict);

  /// The largest c |v| h / (2 kappa), for the spacing h of the nodes along the flow, and its place.
  std::pair<double, Position> largest_peclet_number(const At &at);

  bool depends_on_state = false, has_advection = false;

private:
  struct Group
  {
    std::shared_ptr<const CellQuadrature> cells;
    std::vector<Term> terms;
  };

  /// Moves `work` to each batch in turn, with these vectors as its fields, and calls @p visit.
  void for_each_batch(const At &at, const std::array<const Vector *, 3> &fields,
                      const std::function<void(const Group &)> &visit);

  /// The same for each term, which adds to the sums.
  void integrate(const At &at, const std::array<const Vector *, 3> &fields, const Into &into,
                 const std::function<void(const Term &)> &visit);

  /// The weights of the term's part of the matrix. Those of a source belong to a mass term.
  std::vector<double> matrix_weights(const Term &term);

  /// Sets @p local to the matrices of one component on the batch, by column, row and cell.
  bool form_local_matrices(const Group &group, unsigned int component, std::vector<double> &local);

  std::string fault_of(const Term &term, double time, bool is_strict);

  const std::shared_ptr<const CellEntries> entries;
  std::vector<Group> groups;
  TermBatch work;
  std::array<Vector, 4> ghosted;
  Vector sums;
};
} // namespace pintoc::internal
