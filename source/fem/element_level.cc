#include "fem/element_level.h"

#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/base/vector_operations.h>

#include "fem/element_reaction.h"
#include "fem/frozen_operators.h"

#include <cmath>

namespace pintoc::internal
{
ElementLevel::ElementLevel(SpaceTimeCommunicator ranks, std::unique_ptr<const Operators> assembled,
                           const std::vector<Component> &components,
                           const Reaction &single_reaction, const LinearSolver kind,
                           CoarserLevel coarser)
  : ranks(std::move(ranks)), operators(std::move(assembled)),
    frozen(operators->changes() ? make_frozen(*operators) : nullptr),
    solver(solved_operators(), kind, std::move(coarser)), n_components(components.size()),
    reaction(element_reaction(operators, {components, single_reaction})),
    scratch(operators->partitioner), defect(scratch), weighed(scratch), weights(scratch),
    norm_weights(scratch)
{
  if (frozen)
    freeze(*operators, {0, &operators->typical_state}, nullptr, *frozen);
  const DistributedVector masses = operators->diagonal(1, 0),
                          rates = solved_operators().diagonal(0, 1);
  for (unsigned int i = 0; i < scratch.locally_owned_size(); ++i)
  {
    const double mass = masses.local_element(i);
    norm_weights.local_element(i) = 1 / std::sqrt(mass);
    stiffness = std::max(stiffness, 2 * rates.local_element(i) / mass);
  }
  stiffness = max_over(this->ranks.space(), stiffness);
  interpolate(ScalarField::constant(1), 0, scratch);
  operators->times_mass(scratch, defect);
  const std::vector<double> capacities = entry_capacities(*operators);
  kernels::multiply(defect.begin(), 1, defect.begin(), capacities.data(), capacities.size());
  norm_weights /= dual_norm(defect);
}

void ElementLevel::interpolate(const ScalarField &field, const double time,
                               DistributedVector &result) const
{
  if (result.size() == 0)
    result.reinit(operators->partitioner);
  fail_together<ExcInput>(ranks.space(),
                          [&]
                          {
                            for (unsigned int i = 0; i < result.locally_owned_size(); ++i)
                              result.local_element(i) = operators->sites.mean(field, i, time);
                          });
  for (const unsigned int i : operators->constrained)
    result.local_element(i) = 0;
}

void ElementLevel::check_data(const double time)
{
  const auto evaluate_all = [&]
  {
    for (const auto *parts : {&operators->dirichlet, &operators->fluxes})
      for (const Operators::BoundaryData &part : *parts)
        for (const unsigned int i : part.entries)
          operators->sites.mean(part.field, i, time);
  };
  fail_together<ExcInput>(ranks.space(), evaluate_all);
  // Coefficients of the state are judged when that is known.
  for (TermSum *terms :
       {operators->varying_capacity.get(), operators->varying_terms.get(), operators->loads.get()})
  {
    const std::string fault =
      terms != nullptr && !terms->depends_on_state ? terms->find_fault({time}, true) : "";
    AssertThrow(fault.empty(), ExcInput(fault));
  }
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
  if (operators->uniform_capacity)
  {
    invert_capacity(vector);
    return assign(vector, *operators->uniform_capacity, vector, 0, vector);
  }
  if (!mass_solver)
    mass_solver.emplace(
      *operators, [this](const auto &x, auto &result) { operators->times_mass(x, result); },
      operators->unit_diagonal());
  mass_solver->solve(vector);
}

void ElementLevel::invert_capacity(DistributedVector &vector)
{
  if (!frozen && operators->is_symmetric)
  {
    assign(defect, vector);
    return solver.solve(0, defect, vector, 0);
  }
  if (!capacity_solver)
    capacity_solver.emplace(
      *operators, [this](const auto &x, auto &result) { operators->apply_mass(x, result); },
      operators->diagonal(1, 0));
  capacity_solver->solve(vector);
}

std::vector<double> ElementLevel::component_norms(const DistributedVector &dual) const
{
  std::vector<double> norms(n_components);
  for (unsigned int i = 0; i < dual.locally_owned_size(); ++i)
    norms[operators->sites.component(i)] +=
      std::pow(norm_weights.local_element(i) * dual.local_element(i), 2);
  for (double &norm : norms)
    norm = std::sqrt(sum_over(ranks.space(), norm));
  return norms;
}

double ElementLevel::dual_norm(const DistributedVector &residual)
{
  kernels::multiply(scratch.begin(), 1, norm_weights.begin(), residual.begin(),
                    entry_count(scratch));
  return std::sqrt(sum_over(ranks.space(), local_dot(scratch, scratch)));
}

void ElementLevel::diffuse(const DistributedVector &y, DistributedVector &result,
                           const bool transposed) const
{
  operators->apply_stiffness(y, result, transposed);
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
      // Within a solve nothing may throw on one rank alone. A value that is not finite fails the
      // step.
      if (!known || (part.field.depends_on_time && time != point.time))
        values[k] = operators->sites.mean(part.field, i, point.time, false);
      y.local_element(i) = values[k++];
    }
  time = point.time;
}

void ElementLevel::boundary_load(const double time, DistributedVector &result)
{
  fill(result, 0);
  for (const Operators::BoundaryData &flux : operators->fluxes)
  {
    fill(scratch, 0);
    for (const unsigned int i : flux.entries)
      scratch.local_element(i) = operators->sites.mean(flux.field, i, time, false);
    trilinos::multiply(flux.mass, scratch, defect);
    result += defect;
  }
  if (operators->loads)
    operators->loads->add_value({time}, {result, -1});
  operators->clear_fixed(result);
}

void ElementLevel::solve(const double gamma, const DistributedVector &rhs, DistributedVector &y,
                         const double tolerance, const bool transposed)
{
  operators->apply_shifted(gamma, y, defect, scratch, transposed);
  assign(defect, -1, defect, 1, rhs);
  const double size = dual_norm(defect);
  if (!std::isfinite(size))
    return fill(y, size);
  // A factorization is exact at no extra cost, so only an iteration stops early.
  if (size == 0 || (solver.kind != LinearSolver::direct && size <= tolerance))
    return;
  solver.solve(gamma, defect, scratch, tolerance / size, transposed);
  operators->clear_fixed(scratch);
  assign(y, 1, y, 1, scratch);
}

Equation<DistributedVector> ElementLevel::equation()
{
  using Vector = DistributedVector;
  const auto self = shared_from_this();
  Equation<Vector> result;
  result.is_checked = false;
  result.reinit_vector = [self](Vector &vector) { vector.reinit(self->operators->partitioner); };
  result.apply_mass = [self](const Vector &y, Vector &product)
  { self->operators->apply_mass(y, product); };
  result.residual_norm = [self](const Vector &residual) { return self->dual_norm(residual); };
  result.stiffness = stiffness;
  if (n_components > 1)
    result.component_norms = [self](const Vector &dual) { return self->component_norms(dual); };
  if (!operators->fluxes.empty() || operators->loads)
    result.source = [self](const TimePoint &point, Vector &load)
    { self->boundary_load(point.time, load); };
  result.varying_mass.invert_constant = [self](Vector &vector) { self->invert_capacity(vector); };
  result.direct = direct_solves();

  result.implicit_function = [self](const TimePoint &, const Vector &y, Vector &f)
  { self->diffuse(y, f, false); };
  for (const bool transposed : {false, true})
    (transposed ? result.linearization.implicit_transposed
                : result.linearization.implicit_product) =
      [self, transposed](const TimePoint &, const Vector &, const Vector &p, Vector &f)
    { self->diffuse(p, f, transposed); };
  result.linearization.depends_on_state = false;
  if (reaction)
    reaction->add_to(result);
  if (frozen)
    add_varying_terms(result);
  else
    add_constant_solves(result);
  return result;
}

void ElementLevel::add_constant_solves(Equation<DistributedVector> &equation)
{
  using Vector = DistributedVector;
  const auto self = shared_from_this();
  equation.implicit_is_linear = true;
  equation.solve_implicit = [self](const TimePoint &point, const double gamma, const Vector &rhs,
                                   Vector &y, const double tolerance)
  {
    if (point.on_finest_level)
      self->impose_dirichlet_values(point, y);
    self->solve(gamma, rhs, y, tolerance, false);
  };
  for (const bool transposed : {false, true})
    (transposed ? equation.linearization.solve_transposed : equation.linearization.solve) =
      [self, transposed](const TimePoint &point, const Vector &, const double gamma,
                         const Vector &rhs, Vector &p, const double tolerance)
    {
      if (point.on_finest_level)
        self->operators->clear_fixed(p);
      self->solve(gamma, rhs, p, tolerance, transposed);
    };
}

DirectSolves<DistributedVector> ElementLevel::direct_solves()
{
  using Vector = DistributedVector;
  const auto self = shared_from_this();
  DirectSolves<Vector> result;
  for (const bool transposed : {false, true})
    (transposed ? result.solve_transposed : result.solve) =
      [self, transposed](const std::complex<double> gamma, Vector &real, Vector &imaginary,
                         const double reduction)
    {
      self->solver.solve_in_place(gamma, real, imaginary, reduction, transposed);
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
} // namespace pintoc::internal
