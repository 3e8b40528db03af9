#include "fem/element_level.h"

#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/base/vector_operations.h>

#include <cmath>

namespace pintoc::internal
{
namespace
{
/// Within a solve nothing may throw on one rank alone. A value that is not finite fails the step.
double unchecked(const ScalarField &field, const Position &position, const double time)
{
  return field.is_zero() ? 0 : field.value(position, time);
}
} // namespace

ElementLevel::ElementLevel(SpaceTimeCommunicator ranks, std::unique_ptr<const Operators> assembled,
                           Reaction reaction, const LinearSolver kind, CoarserLevel coarser)
  : ranks(std::move(ranks)), operators(std::move(assembled)),
    solver(*operators, kind, std::move(coarser)), reaction(std::move(reaction)),
    pointwise(this->reaction, operators->positions), scratch(operators->partitioner),
    defect(scratch), weighed(scratch), weights(scratch), norm_weights(scratch)
{
  const DistributedVector masses = operators->diagonal(1, 0), rates = operators->diagonal(0, 1);
  for (unsigned int i = 0; i < scratch.locally_owned_size(); ++i)
  {
    const double mass = masses.local_element(i);
    norm_weights.local_element(i) = 1 / std::sqrt(mass);
    stiffness = std::max(stiffness, 2 * rates.local_element(i) / mass);
  }
  stiffness = max_over(this->ranks.space(), stiffness);
  interpolate(ScalarField::constant(1), 0, scratch);
  operators->times_mass(scratch, defect);
  norm_weights /= dual_norm(defect);
}

void ElementLevel::interpolate(const ScalarField &field, const double time,
                               DistributedVector &result) const
{
  if (result.size() == 0)
    result.reinit(operators->partitioner);
  fail_together<ExcInput>(
    ranks.space(),
    [&]
    {
      std::transform(operators->positions.begin(), operators->positions.end(), result.begin(),
                     [&](const Position &point) { return field(point, time); });
    });
  for (const unsigned int i : operators->constrained)
    result.local_element(i) = 0;
}

void ElementLevel::check_data(const double time) const
{
  const auto evaluate_all = [&]
  {
    for (const auto *parts : {&operators->dirichlet, &operators->fluxes})
      for (const Operators::BoundaryData &part : *parts)
        for (const unsigned int i : part.entries)
          part.field(operators->positions[i], time);
  };
  fail_together<ExcInput>(ranks.space(), evaluate_all);
}

double ElementLevel::inner_product(const DistributedVector &a, const DistributedVector &b)
{
  if (on_any_rank(ranks.space(), !std::equal(b.begin(), b.end(), weighed.begin(), weighed.end())))
  {
    assign(weighed, b);
    operators->times_mass(b, weights);
  }
  return sum_over(ranks.space(), local_dot(a, weights));
}

void ElementLevel::invert_mass(DistributedVector &vector)
{
  assign(defect, vector);
  solver.solve(0, defect, vector, 0);
}

double ElementLevel::dual_norm(const DistributedVector &residual)
{
  kernels::multiply(scratch.begin(), 1, norm_weights.begin(), residual.begin(),
                    entry_count(scratch));
  return std::sqrt(sum_over(ranks.space(), local_dot(scratch, scratch)));
}

void ElementLevel::diffuse(const DistributedVector &y, DistributedVector &result) const
{
  operators->apply_stiffness(y, result);
  assign(result, -1, result, 0, result);
}

void ElementLevel::impose_dirichlet_values(const TimePoint &point, DistributedVector &y)
{
  auto &[time, values] = dirichlet_values[point.node];
  const bool known = !values.empty();
  std::size_t k = 0;
  for (const Operators::BoundaryData &part : operators->dirichlet)
    for (const unsigned int i : part.entries)
    {
      if (!known)
        values.emplace_back();
      if (!known || (part.field.depends_on_time && time != point.time))
        values[k] = unchecked(part.field, operators->positions[i], point.time);
      y.local_element(i) = values[k++];
    }
  time = point.time;
}

void ElementLevel::change_free_entries(DistributedVector &y, const std::function<void()> &change)
{
  assign(scratch, y);
  change();
  for (const unsigned int i : operators->fixed)
    y.local_element(i) = scratch.local_element(i);
}

void ElementLevel::boundary_load(const double time, DistributedVector &result)
{
  fill(result, 0);
  for (const Operators::BoundaryData &flux : operators->fluxes)
  {
    fill(scratch, 0);
    for (const unsigned int i : flux.entries)
      scratch.local_element(i) = unchecked(flux.field, operators->positions[i], time);
    flux.mass.vmult(defect, scratch);
    result += defect;
  }
  operators->clear_fixed(result);
}

void ElementLevel::solve(const double gamma, const DistributedVector &rhs, DistributedVector &y,
                         const double tolerance)
{
  operators->apply_shifted(gamma, y, defect, scratch);
  assign(defect, -1, defect, 1, rhs);
  const double size = dual_norm(defect);
  if (!std::isfinite(size))
    return fill(y, size);
  // A factorization is exact at no extra cost, so only an iteration stops early.
  if (size == 0 || (solver.kind != LinearSolver::direct && size <= tolerance))
    return;
  solver.solve(gamma, defect, scratch, tolerance / size);
  operators->clear_fixed(scratch);
  assign(y, 1, y, 1, scratch);
}

Equation<DistributedVector> ElementLevel::equation()
{
  using Vector = DistributedVector;
  const auto self = shared_from_this();
  Equation<Vector> result;
  result.reinit_vector = [self](Vector &vector) { vector.reinit(self->operators->partitioner); };
  result.apply_mass = [self](const Vector &y, Vector &product)
  { self->operators->apply_mass(y, product); };
  result.residual_norm = [self](const Vector &residual) { return self->dual_norm(residual); };
  result.stiffness = stiffness;
  result.implicit_is_linear = true;
  result.implicit_function = [self](const TimePoint &, const Vector &y, Vector &f)
  { self->diffuse(y, f); };
  result.solve_implicit = [self](const TimePoint &point, const double gamma, const Vector &rhs,
                                 Vector &y, const double tolerance)
  {
    if (point.on_finest_level)
      self->impose_dirichlet_values(point, y);
    self->solve(gamma, rhs, y, tolerance);
  };
  if (!operators->fluxes.empty())
    result.source = [self](const TimePoint &point, Vector &load)
    { self->boundary_load(point.time, load); };

  result.linearization.implicit_transposed =
    [self](const TimePoint &, const Vector &, const Vector &p, Vector &f) { self->diffuse(p, f); };
  result.linearization.solve_transposed = [self](const TimePoint &point, const Vector &,
                                                 const double gamma, const Vector &rhs, Vector &p,
                                                 const double tolerance)
  {
    if (point.on_finest_level)
      self->operators->clear_fixed(p);
    self->solve(gamma, rhs, p, tolerance);
  };
  result.linearization.implicit_product = result.linearization.implicit_transposed;
  result.linearization.solve = result.linearization.solve_transposed;
  result.direct = direct_solves();
  result.linearization.depends_on_state = static_cast<bool>(reaction.value);
  if (reaction.value)
    add_reaction(result);
  return result;
}

DirectSolves<DistributedVector> ElementLevel::direct_solves()
{
  using Vector = DistributedVector;
  const auto self = shared_from_this();
  DirectSolves<Vector> result;
  result.solve = result.solve_transposed = [self](const std::complex<double> gamma, Vector &real,
                                                  Vector &imaginary, const double reduction)
  {
    self->solver.solve_in_place(gamma, real, imaginary, reduction);
    self->operators->clear_fixed(real);
    if (gamma.imag() != 0)
      self->operators->clear_fixed(imaginary);
  };
  result.are_exact = solver.kind == LinearSolver::direct;
  if (operators->dirichlet.empty())
    return result;
  result.impose_dirichlet_values = [self](const TimePoint &point, Vector &y)
  { self->impose_dirichlet_values(point, y); };
  result.clear_dirichlet_entries = [self](Vector &p) { self->operators->clear_fixed(p); };
  return result;
}

void ElementLevel::add_reaction(Equation<DistributedVector> &equation)
{
  using Vector = DistributedVector;
  const auto self = shared_from_this();
  const auto at_nodes =
    [self](const Reaction::Function &function, const double time, const Vector &y, Vector &values)
  {
    assign(values, y);
    function(time, self->operators->positions.data(), values.begin(), entry_count(values));
  };
  equation.explicit_function = [self, at_nodes](const TimePoint &point, const Vector &y, Vector &f)
  {
    at_nodes(self->reaction.value, point.time, y, self->scratch);
    self->operators->apply_mass(self->scratch, f);
    assign(f, -1, f, 0, f);
  };
  if (!reaction.derivative)
    return;

  equation.solve_reaction = [self](const TimePoint &point, const double gamma,
                                   const Vector &previous, Vector &y, const bool lagged)
  {
    self->change_free_entries(y,
                              [&] {
                                self->pointwise.solve(point.time, gamma, previous.begin(),
                                                      y.begin(), entry_count(y), lagged);
                              });
  };
  // This lets diag(f') and M commute. That only changes the way to the solution, and saves M^-1.
  equation.linearization.solve_reaction_transposed = [self](const TimePoint &point, const Vector &,
                                                            const double gamma,
                                                            const Vector &previous, Vector &p)
  {
    const double *rates = self->slopes.at({point.level, point.node}).begin();
    self->change_free_entries(p,
                              [&] {
                                PointwiseReaction::solve_linear(gamma, rates, previous.begin(),
                                                                p.begin(), entry_count(p));
                              });
  };

  // The Jacobian is -M diag(f'), so its transpose scales after the product with M.
  equation.linearization.prepare = [self, at_nodes](const TimePoint &point, const Vector &state)
  {
    Vector &slope = self->slopes.try_emplace({point.level, point.node}, state).first->second;
    at_nodes(self->reaction.derivative, point.time, state, slope);
  };
  equation.linearization.explicit_transposed =
    [self](const TimePoint &point, const Vector &, const Vector &p, Vector &f)
  {
    self->operators->times_mass(p, f);
    kernels::multiply(f.begin(), -1, f.begin(), self->slopes.at({point.level, point.node}).begin(),
                      entry_count(f));
    self->operators->clear_fixed(f);
  };
  equation.linearization.solve_reaction = equation.linearization.solve_reaction_transposed;
  equation.linearization.explicit_product =
    [self](const TimePoint &point, const Vector &, const Vector &z, Vector &f)
  {
    kernels::multiply(self->scratch.begin(), -1, z.begin(),
                      self->slopes.at({point.level, point.node}).begin(), entry_count(z));
    // The slope need not be finite at a Dirichlet value.
    self->operators->clear_fixed(self->scratch);
    self->operators->apply_mass(self->scratch, f);
  };
  if (!reaction.second_derivative)
    return;

  equation.linearization.second_derivative = [self, at_nodes](const TimePoint &point,
                                                              const Vector &state, const Vector &z,
                                                              const Vector &p, Vector &f)
  {
    at_nodes(self->reaction.second_derivative, point.time, state, self->scratch);
    self->operators->times_mass(p, f);
    kernels::multiply(f.begin(), -1, f.begin(), self->scratch.begin(), entry_count(f));
    kernels::multiply(f.begin(), 1, f.begin(), z.begin(), entry_count(f));
    self->operators->clear_fixed(f);
  };
}
} // namespace pintoc::internal
