#include "space/nodal_reaction.h"

#include <pintoc/internal/base/vector_operations.h>

namespace pintoc::internal
{
NodalReaction::NodalReaction(std::unique_ptr<Kinetics> kinetics, NodalAccess access,
                             const DistributedVector &model)
  : kinetics(std::move(kinetics)), access(std::move(access)), scratch(model)
{
}

void NodalReaction::clear_fixed(DistributedVector &vector) const
{
  for (const unsigned int i : access.fixed)
    vector.local_element(i) = 0;
}

double *NodalReaction::keep(const DistributedVector &vector, std::vector<double> &array) const
{
  const double *values = access.read(vector);
  array.assign(values, values + access.size);
  return array.data();
}

void NodalReaction::load(const bool is_change, DistributedVector &result)
{
  if (!access.times_mass)
    return access.write(-1, result);
  access.write(-1, scratch);
  // A slope need not be finite at a Dirichlet value, which mostly does not change.
  if (is_change)
    for (const unsigned int i : access.fixed)
      if (std::isnan(scratch.local_element(i)))
        scratch.local_element(i) = 0;
  access.times_mass(scratch, result);
  clear_fixed(result);
}

double *NodalReaction::read_weighed(const DistributedVector &p)
{
  if (access.times_mass)
    access.times_mass(p, scratch);
  return access.read(access.times_mass ? scratch : p);
}

void NodalReaction::write_dual(DistributedVector &result) const
{
  access.write(-1, result);
  clear_fixed(result);
}

void NodalReaction::write_free(DistributedVector &y)
{
  if (!access.fixed.empty())
    assign(scratch, y);
  access.write(1, y);
  for (const unsigned int i : access.fixed)
    y.local_element(i) = scratch.local_element(i);
}

void NodalReaction::get_rates(const double time, const DistributedVector &y,
                              DistributedVector &rates)
{
  if (kinetics->order == 0)
    return fill(rates, 0);
  kinetics->diagonal(time, access.read(y));
  access.write(1, rates);
}

void NodalReaction::add_to(Equation<DistributedVector> &equation)
{
  using Vector = DistributedVector;
  const auto self = shared_from_this();
  equation.linearization.depends_on_state = true;
  equation.explicit_function = [self](const TimePoint &point, const Vector &y, Vector &result)
  {
    self->kinetics->evaluate(point.time, self->access.read(y));
    self->load(false, result);
  };
  if (kinetics->order == 0)
    return;
  equation.solve_reaction = [self](const TimePoint &point, const double gamma,
                                   const Vector &previous, Vector &y, const bool lagged)
  {
    const double *before = self->keep(previous, self->first_kept);
    self->kinetics->solve(point.time, gamma, before, lagged, self->access.read(y));
    self->write_free(y);
  };
  add_derivatives(equation.linearization);
}

void NodalReaction::add_derivatives(Linearization<DistributedVector> &linearization)
{
  using Vector = DistributedVector;
  const auto self = shared_from_this();
  linearization.prepare = [self](const TimePoint &point, const Vector &state)
  { self->kinetics->linearize(point.time, self->slopes_at(point), self->access.read(state)); };
  linearization.explicit_product =
    [self](const TimePoint &point, const Vector &, const Vector &z, Vector &result)
  {
    self->kinetics->multiply(self->slopes_at(point), false, self->access.read(z));
    self->load(true, result);
  };
  linearization.explicit_transposed =
    [self](const TimePoint &point, const Vector &, const Vector &p, Vector &result)
  {
    self->kinetics->multiply(self->slopes_at(point), true, self->read_weighed(p));
    self->write_dual(result);
  };
  // This lets J and W commute. That only changes the way to the solution, and saves W^-1.
  const auto linear_solve = [self](const bool transposed)
  {
    return [self, transposed](const TimePoint &point, const Vector &, const double gamma,
                              const Vector &previous, Vector &p)
    {
      const double *before = self->keep(previous, self->first_kept);
      self->kinetics->solve_linear(self->slopes_at(point), transposed, gamma, before,
                                   self->access.read(p));
      self->write_free(p);
    };
  };
  linearization.solve_reaction = linear_solve(false);
  linearization.solve_reaction_transposed = linear_solve(true);
  if (kinetics->order < 2)
    return;
  linearization.second_derivative = [self](const TimePoint &point, const Vector &state,
                                           const Vector &z, const Vector &p, Vector &result)
  {
    double *y = self->keep(state, self->first_kept);
    const double *change = self->keep(z, self->second_kept);
    self->kinetics->curve(point.time, y, change, self->read_weighed(p));
    self->write_dual(result);
  };
}
} // namespace pintoc::internal
