#include "spectral/equation.h"

#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/base/vector_operations.h>

#include "space/nodal_reaction.h"
#include "space/node_solves.h"
#include "spectral/transport.h"

#include <cmath>

namespace pintoc::internal
{
namespace
{
bool has_capacity(const Component &component)
{
  return component.capacity.at({}, 0) != 1;
}

void add_diagonal(const SpectralGrid &grid, const std::vector<Component> &components,
                  Equation<DistributedVector> &equation)
{
  const auto diagonal = std::make_shared<DistributedVector>();
  grid.reinit(*diagonal);
  const std::vector<double> eigenvalues = grid.eigenvalues();
  for (std::size_t k = 0; k < components.size(); ++k)
    kernels::axpby(diagonal->begin() + k * eigenvalues.size(), -components[k].diffusivity.at({}, 0),
                   eigenvalues.data(), 0, eigenvalues.data(), eigenvalues.size());
  equation.implicit_diagonal = diagonal;
}

void add_transport(const std::shared_ptr<SpectralGrid> &grid,
                   const std::vector<Component> &components, Equation<DistributedVector> &equation)
{
  using Vector = DistributedVector;
  const auto transport = std::make_shared<Transport>(grid, components);
  equation.stiffness = transport->stiffness;
  equation.apply_mass = [transport](const Vector &y, Vector &result)
  { transport->apply_mass(y, result); };
  equation.varying_mass.invert_constant = [transport](Vector &vector)
  { transport->invert_mass(vector); };
  equation.implicit_function = [transport](const TimePoint &point, const Vector &y, Vector &result)
  { transport->apply(point.time, false, y, result); };
  equation.implicit_is_linear = transport->solves_are_exact();
  equation.direct.are_approximate = !transport->solves_are_exact();

  Linearization<Vector> &linearization = equation.linearization;
  for (const bool transposed : {false, true})
  {
    (transposed ? linearization.implicit_transposed : linearization.implicit_product) =
      [transport, transposed](const TimePoint &point, const Vector &, const Vector &p,
                              Vector &result)
    { transport->apply(point.time, transposed, p, result); };
    (transposed ? equation.direct.solve_transposed : equation.direct.solve) =
      [transport, transposed](const std::complex<double> gamma, Vector &real, Vector &imaginary,
                              double) { transport->solve(gamma, transposed, real, imaginary); };
    (transposed ? linearization.solve_transposed : linearization.solve) =
      [transport, transposed](const TimePoint &, const Vector &, const double gamma,
                              const Vector &rhs, Vector &p, double)
    { transport->solve(gamma, transposed, p = rhs, p); };
  }
  equation.solve_implicit =
    [transport](const TimePoint &, const double gamma, const Vector &rhs, Vector &y, double)
  { transport->solve(gamma, false, y = rhs, y); };
  if (equation.direct.are_approximate)
    add_node_solves(equation, grid->communicator.space(), nullptr);
}

/// A single equation's values stay in the grid's own buffer.
NodalAccess grid_access(const std::shared_ptr<SpectralGrid> &grid)
{
  const std::size_t size = grid->n_components * grid->n_values();
  if (grid->n_components == 1)
    return {size,
            [grid](const DistributedVector &vector)
            {
              grid->synthesize(vector);
              return grid->values();
            },
            [grid](const double factor, DistributedVector &vector)
            { grid->analyze(factor, vector); }};
  const auto values = std::make_shared<std::vector<double>>(size);
  return {size,
          [grid, values](const DistributedVector &vector)
          {
            grid->get_values(vector, values->data());
            return values->data();
          },
          [grid, values](const double factor, DistributedVector &vector)
          { grid->set_values(factor, values->data(), vector); }};
}
} // namespace

std::vector<double> grid_capacities(const SpectralGrid &grid,
                                    const std::vector<Component> &components)
{
  std::vector<double> capacities;
  if (std::any_of(components.begin(), components.end(), has_capacity))
    for (const Component &component : components)
      capacities.insert(capacities.end(), grid.n_values(), component.capacity.at({}, 0));
  return capacities;
}

Equation<DistributedVector> spectral_equation(const std::shared_ptr<SpectralGrid> &grid,
                                              const std::vector<Component> &components,
                                              const Reaction &reaction)
{
  Equation<DistributedVector> equation;
  equation.reinit_vector = [grid](DistributedVector &vector) { grid->reinit(vector); };
  equation.is_checked = false;
  equation.linearization.depends_on_state = false;
  bool is_diagonal = true;
  for (const Component &component : components)
  {
    equation.norm_of_one =
      std::hypot(equation.norm_of_one, component.capacity.at({}, 0) * std::sqrt(grid->volume()));
    is_diagonal = is_diagonal && !has_capacity(component) && component.velocity.empty();
  }
  if (is_diagonal)
    add_diagonal(*grid, components, equation);
  else
    add_transport(grid, components, equation);

  if (components.size() > 1)
    equation.component_norms = [grid](const DistributedVector &dual)
    {
      std::vector<double> norms(grid->n_components);
      const std::size_t n = grid->n_coefficients();
      for (std::size_t k = 0; k < norms.size(); ++k)
        norms[k] = std::sqrt(sum_over(grid->communicator.space(),
                                      kernels::dot(dual.begin() + k * n, dual.begin() + k * n, n)));
      return norms;
    };
  if (const Reactions reactions(components, reaction); reactions.exist())
    std::make_shared<NodalReaction>(
      reactions.at({grid->n_values(),
                    reactions.depend_on_position() ? grid->positions() : std::vector<Position>(),
                    grid_capacities(*grid, components)}),
      grid_access(grid), DistributedVector())
      ->add_to(equation);
  return equation;
}
} // namespace pintoc::internal
