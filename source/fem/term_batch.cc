#include "fem/term_batch.h"

#include <pintoc/internal/base/kernels.h>

namespace pintoc::internal
{
void TermBatch::move_to(const Batch &next, const double now,
                        const std::array<const double *, 4> &entries)
{
  batch = next;
  time = now;
  y.move_to(batch, entries[0]);
  for (std::size_t k = 0; k < fields.size(); ++k)
    fields[k].move_to(batch, entries[k + 1]);
  sums.move_to(batch);
  states.resize(batch.cells->n_components);
  for (std::vector<double> *array : {&ones, &values, &changes, &forms})
    array->resize(batch.size(), 1.);
}

double *TermBatch::evaluate(const Coefficient &function)
{
  // A derivative has none of its own at the highest order, but still reads the state.
  for (std::size_t k = 0; y.has_source() && k < states.size(); ++k)
    states[k] = y.value(k);
  const std::size_t first = batch.index * batch.size();
  function.evaluate({batch.size(), time, &batch.cells->positions[first],
                     &batch.cells->materials[first], states.data()},
                    values.data());
  return values.data();
}

double *TermBatch::weigh(const Term &term, double *array) const
{
  kernels::multiply(array, term.is_negated ? -1 : 1, array,
                    &batch.cells->weights[batch.index * batch.size()], batch.size());
  if (const std::vector<double> &factors = batch.cells->diffusion_factors;
      term.form == Term::Form::diffusion && !factors.empty())
    kernels::multiply(
      array, 1, array,
      &factors[(batch.index * batch.cells->n_components + term.component) * batch.size()],
      batch.size());
  return array;
}

double *TermBatch::weight(const Term &term, const Coefficient &function)
{
  return weigh(term, evaluate(function));
}

const double *TermBatch::weight_change(const Term &term, const Coefficient &function, BatchField &z)
{
  bool exists = false;
  for (std::size_t k = 0; k < function.derivatives.size(); ++k)
    if (!function.derivatives[k].is_zero())
      kernels::add_entrywise(changes.data(), evaluate(function.derivatives[k]), z.value(k),
                             batch.size(), std::exchange(exists, true));
  return exists ? weigh(term, changes.data()) : nullptr;
}

void TermBatch::test(const Term &term, const double *a, BatchField &w)
{
  const unsigned int k = term.component;
  if (a == nullptr)
    return;
  if (term.form == Term::Form::diffusion)
    for (std::size_t d = 0; d < batch.cells->dimension; ++d)
      sums.add_to_slope(k, d, a, w.slope(k, d));
  else
    sums.add_to_value(k, a,
                      term.form == Term::Form::source ? ones.data()
                      : term.form == Term::Form::mass ? w.value(k)
                                                      : w.slope(k, term.direction));
}

void TermBatch::test_transposed(const Term &term, const double *a, BatchField &p)
{
  if (a != nullptr && term.form == Term::Form::advection)
    sums.add_to_slope(term.component, term.direction, a, p.value(term.component));
  else if (term.form != Term::Form::source)
    test(term, a, p);
}

const double *TermBatch::form(const Term &term, BatchField &w, BatchField &p)
{
  const unsigned int k = term.component;
  if (term.form == Term::Form::diffusion)
    for (std::size_t d = 0; d < batch.cells->dimension; ++d)
      kernels::add_entrywise(forms.data(), w.slope(k, d), p.slope(k, d), batch.size(), d > 0);
  else
    kernels::add_entrywise(forms.data(), p.value(k),
                           term.form == Term::Form::source ? ones.data()
                           : term.form == Term::Form::mass ? w.value(k)
                                                           : w.slope(k, term.direction),
                           batch.size(), false);
  return forms.data();
}

void TermBatch::test_state(const Term &term, BatchField &w, BatchField &p, BatchField *z)
{
  if (!term.coefficient.depends_on_state())
    return;
  const double *b = form(term, w, p);
  for (std::size_t l = 0; l < term.coefficient.derivatives.size(); ++l)
    if (const Coefficient &slope = term.coefficient.derivatives[l]; !slope.is_zero())
      if (const double *a = z == nullptr ? weight(term, slope) : weight_change(term, slope, *z))
        sums.add_to_value(l, a, b);
}
} // namespace pintoc::internal
