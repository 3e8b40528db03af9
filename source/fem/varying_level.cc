#include "fem/element_level.h"

#include <pintoc/internal/base/vector_operations.h>

#include "fem/frozen_operators.h"
#include "space/node_solves.h"

#include <cmath>

namespace pintoc::internal
{
void ElementLevel::freeze_at(const double time, const DistributedVector &y,
                             const bool with_reaction)
{
  const bool has_rates = with_reaction && reaction;
  if (has_rates)
    reaction->get_rates(time, y, scratch);
  freeze(*operators, {time, &y}, has_rates ? &scratch : nullptr, *frozen);
  solver.forget();
  if (const CoarserLevel &coarser = solver.coarser; coarser.freeze)
  {
    DistributedVector restricted = make_vector(coarser.reinit_vector);
    coarser.transfer.restrict_solution(y, restricted);
    coarser.freeze(time, restricted, with_reaction);
  }
}

/// A factorization outgrows a solve like the size of its largest front.
double ElementLevel::freezing_cost() const
{
  constexpr double assembly = 6;
  const double n_points =
    static_cast<double>(operators->partitioner->size()) / static_cast<double>(n_components);
  if (solver.kind != LinearSolver::direct || operators->dimension == 1)
    return assembly;
  return assembly +
         (operators->dimension == 2 ? std::sqrt(n_points) : std::pow(n_points, 2. / 3)) / 20;
}

void ElementLevel::add_varying_mass(VaryingMass<DistributedVector> &mass)
{
  using Vector = DistributedVector;
  TermSum &terms = *operators->varying_capacity;
  const auto compute = [all = operators](Vector &result, const auto &add)
  {
    fill(result, 0);
    add();
    all->clear_fixed(result);
  };
  mass.apply =
    [compute, &terms](const TimePoint &point, const Vector &y, const Vector &v, Vector &result)
  {
    compute(result,
            [&] {
              terms.add_value({point.time, terms.depends_on_state ? &y : nullptr}, v, {result});
            });
  };
  if (!terms.depends_on_state)
    return;
  mass.derivative = [compute, &terms](const TimePoint &point, const Vector &y, const Vector &v,
                                      const Vector &w, Vector &result) {
    compute(result, [&] { terms.add_product({point.time, &y}, v, w, {result}); });
  };
  mass.derivative_transposed = [compute, &terms](const TimePoint &point, const Vector &y,
                                                 const Vector &v, const Vector &w, Vector &result) {
    compute(result, [&] { terms.add_transposed({point.time, &y}, v, w, {result}); });
  };
  mass.second_derivative = [compute, &terms](const TimePoint &point, const Vector &y,
                                             const Vector &v, const Vector &w, const Vector &z,
                                             Vector &result) {
    compute(result, [&] { terms.add_second_derivative({point.time, &y}, v, z, w, {result}); });
  };
}

void ElementLevel::add_varying_terms(Equation<DistributedVector> &equation)
{
  using Vector = DistributedVector;
  const auto self = shared_from_this();
  Linearization<Vector> &linearization = equation.linearization;
  if (TermSum *terms = operators->varying_terms.get())
  {
    equation.implicit_function =
      [self, terms](const TimePoint &point, const Vector &y, Vector &result)
    {
      self->diffuse(y, result, false);
      terms->add_value({point.time, &y}, {result, -1});
      self->operators->clear_fixed(result);
    };
    for (const bool transposed : {false, true})
      (transposed ? linearization.implicit_transposed : linearization.implicit_product) =
        [self, terms, transposed](const TimePoint &point, const Vector &y, const Vector &p,
                                  Vector &result)
      {
        self->diffuse(p, result, transposed);
        const TermSum::At at{point.time, terms->depends_on_state ? &y : nullptr};
        transposed ? terms->add_transposed(at, p, {result, -1})
                   : terms->add_product(at, p, {result, -1});
        self->operators->clear_fixed(result);
      };
  }
  if (operators->varying_capacity)
    add_varying_mass(equation.varying_mass);

  std::vector<TermSum *> of_state;
  for (TermSum *terms : {operators->varying_capacity.get(), operators->varying_terms.get()})
    if (terms != nullptr && terms->depends_on_state)
      of_state.push_back(terms);
  if (!of_state.empty())
  {
    linearization.depends_on_state = true;
    equation.find_fault = [self, of_state](const TimePoint &point, const Vector &y)
    {
      std::string fault;
      for (std::size_t k = 0; k < of_state.size() && fault.empty(); ++k)
        fault = of_state[k]->find_fault({point.time, &y}, false);
      return fault;
    };
  }
  if (!of_state.empty() && (!reaction || linearization.second_derivative))
    linearization.second_derivative =
      [self, of_reaction = linearization.second_derivative](
        const TimePoint &point, const Vector &y, const Vector &z, const Vector &p, Vector &result)
    {
      of_reaction ? of_reaction(point, y, z, p, result) : fill(result, 0);
      if (self->operators->varying_terms)
        self->operators->varying_terms->add_second_derivative({point.time, &y}, z, p, {result, -1});
      self->operators->clear_fixed(result);
    };

  equation.direct.are_approximate = true;
  equation.direct.freezing_cost = freezing_cost();
  equation.direct.freeze = [self](const TimePoint &point, const Vector &y)
  { self->freeze_at(point.time, y, true); };
  add_node_solves(equation, ranks.space(),
                  [self](const TimePoint &point, const Vector &y)
                  { self->freeze_at(point.time, y, false); });
}
} // namespace pintoc::internal
