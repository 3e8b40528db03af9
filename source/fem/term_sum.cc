#include "fem/term_sum.h"

#include <pintoc/internal/base/kernels.h>

namespace pintoc::internal
{
TermSum::TermSum(
  const std::vector<Term> &terms, std::shared_ptr<const CellEntries> given,
  const std::function<Quadratures(std::optional<BoundaryConditions::Id>)> &quadratures_on)
  : has_advection(internal::has_advection(terms)), entries(std::move(given)),
    sums(entries->partitioner)
{
  std::map<std::optional<BoundaryConditions::Id>, std::vector<Term>> by_place;
  for (const Term &term : terms)
  {
    by_place[term.id].push_back(term);
    depends_on_state = depends_on_state || term.coefficient.depends_on_state();
  }
  for (const auto &[id, list] : by_place)
    for (const auto &cells : quadratures_on(id))
      groups.push_back({cells, list});
}

void TermSum::for_each_batch(const At &at, const std::array<const Vector *, 3> &fields,
                             const std::function<void(const Group &)> &visit)
{
  std::array<const double *, 4> values{};
  for (std::size_t k = 0; k < values.size(); ++k)
    if (const Vector *vector = k == 0 ? at.y : fields[k - 1])
      values[k] = entries->spread(*vector, ghosted[k]);
  for (const Group &group : groups)
    for (std::size_t index = 0; index < group.cells->n_batches(); ++index)
    {
      work.move_to({group.cells.get(), index}, at.time, values);
      visit(group);
    }
}

void TermSum::integrate(const At &at, const std::array<const Vector *, 3> &fields, const Into &into,
                        const std::function<void(const Term &)> &visit)
{
  for_each_batch(at, fields,
                 [&](const Group &group)
                 {
                   std::for_each(group.terms.begin(), group.terms.end(), std::cref(visit));
                   work.sums.scatter(sums.begin());
                 });
  entries->collect(sums, into.factor, into.result);
}

void TermSum::add_value(const At &at, const Into &into)
{
  integrate(at, {}, into,
            [&](const Term &term)
            { work.test(term, work.weight(term, term.coefficient), work.y); });
}

void TermSum::add_product(const At &at, const Vector &z, const Into &into)
{
  integrate(at, {&z}, into,
            [&](const Term &term)
            {
              if (term.form != Term::Form::source)
                work.test(term, work.weight(term, term.coefficient), work.fields[0]);
              work.test(term, work.weight_change(term, term.coefficient, work.fields[0]), work.y);
            });
}

void TermSum::add_transposed(const At &at, const Vector &p, const Into &into)
{
  integrate(at, {&p}, into,
            [&](const Term &term)
            {
              if (term.form != Term::Form::source)
                work.test_transposed(term, work.weight(term, term.coefficient), work.fields[0]);
              work.test_state(term, work.y, work.fields[0]);
            });
}

void TermSum::add_second_derivative(const At &at, const Vector &z, const Vector &p,
                                    const Into &into)
{
  integrate(at, {&z, &p}, into,
            [&](const Term &term)
            {
              BatchField &change = work.fields[0], &adjoint = work.fields[1];
              work.test_state(term, work.y, adjoint, &change);
              if (term.form == Term::Form::source)
                return;
              work.test_state(term, change, adjoint);
              work.test_transposed(term, work.weight_change(term, term.coefficient, change),
                                   adjoint);
            });
}

void TermSum::add_value(const At &at, const Vector &w, const Into &into)
{
  integrate(at, {&w}, into,
            [&](const Term &term)
            { work.test(term, work.weight(term, term.coefficient), work.fields[0]); });
}

void TermSum::add_product(const At &at, const Vector &w, const Vector &z, const Into &into)
{
  integrate(at, {&w, &z}, into,
            [&](const Term &term) {
              work.test(term, work.weight_change(term, term.coefficient, work.fields[1]),
                        work.fields[0]);
            });
}

void TermSum::add_transposed(const At &at, const Vector &w, const Vector &p, const Into &into)
{
  integrate(at, {&w, &p}, into,
            [&](const Term &term) { work.test_state(term, work.fields[0], work.fields[1]); });
}

void TermSum::add_second_derivative(const At &at, const Vector &w, const Vector &z, const Vector &p,
                                    const Into &into)
{
  integrate(at, {&w, &z, &p}, into,
            [&](const Term &term)
            { work.test_state(term, work.fields[0], work.fields[2], &work.fields[1]); });
}

void TermSum::add_scaled(const At &at, const Vector &v, const Into &into)
{
  integrate(at, {&v}, into,
            [&](const Term &term)
            {
              double *weights = work.weight(term, term.coefficient);
              kernels::multiply(weights, 1, weights, work.fields[0].value(term.component),
                                work.batch.size());
              work.test(term, weights, work.y);
            });
}

void TermSum::add_scaled_transposed(const At &at, const Vector &p, const Into &into)
{
  integrate(at, {&p}, into,
            [&](const Term &term)
            {
              work.sums.add_to_value(term.component, work.weight(term, term.coefficient),
                                     work.form(term, work.y, work.fields[0]));
            });
}
} // namespace pintoc::internal
