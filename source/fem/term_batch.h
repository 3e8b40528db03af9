#pragma once

#include "fem/batch_fields.h"
#include "fem/term.h"

namespace pintoc::internal
{
/// The pieces of which a Term and its derivatives consist, on one batch. They add to `sums`.
class TermBatch
{
public:
  /// @p entries are those of the state y and of three further vectors. Any may be null.
  void move_to(const Batch &next, double now, const std::array<const double *, 4> &entries);

  /// A function of the state at the points. It is valid until the next call of this or of the next
  /// two.
  double *evaluate(const Coefficient &function);

  /// a, with the quadrature's weights.
  double *weight(const Term &term, const Coefficient &function);

  /// The change of that as y moves along @p z. Null if there is none.
  const double *weight_change(const Term &term, const Coefficient &function, BatchField &z);

  /// Adds a b(w, .), unless @p a is null.
  void test(const Term &term, const double *a, BatchField &w);

  /// Adds a b(., p), unless @p a is null.
  void test_transposed(const Term &term, const double *a, BatchField &p);

  /// b(w, p) at the points. It is valid until the next call.
  const double *form(const Term &term, BatchField &w, BatchField &p);

  /// Adds the gradient of a b(w, p) in the y of a, or with a @p z the change of that along z.
  void test_state(const Term &term, BatchField &w, BatchField &p, BatchField *z = nullptr);

  Batch batch;
  BatchField y;
  std::array<BatchField, 3> fields;
  BatchSums sums;

private:
  /// Applies the quadrature's weights and the term's sign.
  double *weigh(const Term &term, double *values) const;

  double time = 0;
  std::vector<const double *> states;
  std::vector<double> ones, values, changes, forms;
};
} // namespace pintoc::internal
