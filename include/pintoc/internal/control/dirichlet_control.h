#pragma once

#include <pintoc/control/control_space.h>
#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/control/exact_adjoint.h>
#include <pintoc/internal/control/time_derivative.h>
#include <pintoc/internal/equation/dirichlet_values.h>
#include <pintoc/internal/equation/mass.h>

#include <optional>
#include <utility>

namespace pintoc::internal
{
/**
 * What ControlSpace::dirichlet_shapes add to the solves and to the gradient. An amplitude u_k moves
 * the state along s_k, so the Lagrangian's derivative with respect to it is
 *
 *     l_y . s_k - p . J s_k - (p . M s_k)',
 *
 * where the last derivative is the transpose of the forward one. That is the discrete form of the
 * adjoint's flux through the boundary, and makes the gradient exact.
 */
template <typename VectorType>
class DirichletControl
{
  using Path = Trajectory<VectorType>;

public:
  /// The change of the terms in the state at a node, as that moves along a shape.
  using Slope = std::function<double(const TimePoint &, const VectorType &shape)>;

  /// Collective. Throws ExcInput.
  DirichletControl(const TimeGrid &grid, const PfasstSettings &solver, const Collocation &rule,
                   const Equation<VectorType> &equation, const ControlSpace<VectorType> &space)
    : ranks(grid.communicator()), equation(equation), shapes(space.dirichlet_shapes),
      masses(grid, rule.size(), space.reinit_vector), amplitudes(shapes->size()),
      term(make_vector(equation.reinit_vector)), products(2 * shapes->size(), term),
      control(make_vector(space.reinit_vector))
  {
    require_exact_adjoint(solver, "ControlSpace::dirichlet_shapes: it");
    backward.emplace(grid, rule, Direction::backward);
    AssertThrow(equation.linearization.implicit_product,
                ExcMissingFunction("linearization.implicit_product"));
    AssertThrow(!equation.explicit_function || equation.linearization.explicit_product,
                ExcMissingFunction("linearization.explicit_product"));
    AssertThrow(!on_any_rank(ranks.space(), entry_count(control) !=
                                              (ranks.space_rank() == 0 ? shapes->size() : 0)),
                ExcInput("ControlSpace::dirichlet_shapes: the control needs an entry for each, on "
                         "the first space rank."));
  }

  /// Has the equation's Dirichlet values follow `applied`. It refers to this object.
  void act_on(Equation<VectorType> &moved)
  {
    add_dirichlet_values<VectorType>(
      moved,
      [this](const TimePoint &point, VectorType &y)
      {
        // Between the nodes, solvers ask only for a guess.
        pack((*applied)(point.step, point.node == TimePoint::between_nodes ? 0 : point.node),
             amplitudes);
        amplitudes.resize(shapes->size());
        MPI_Bcast(amplitudes.data(), static_cast<int>(amplitudes.size()), MPI_DOUBLE, 0,
                  ranks.space());
        for (std::size_t k = 0; k < amplitudes.size(); ++k)
          assign(y, 1, y, amplitudes[k], (*shapes)[k]);
      });
  }

  /// Adds a node's part of the gradient to @p result. Only a mass that depends on y reads @p rates.
  void add_at(const TimePoint &point, const VectorType &y, const Path &rates, const VectorType &p,
              const Slope &slope, VectorType &result)
  {
    const bool is_constant = equation.implicit_is_linear && !equation.explicit_function;
    if (!std::exchange(has_products, true) || !is_constant)
      form_products(point, y, rates);
    const std::size_t n = shapes->size();
    std::vector<double> sums(2 * n);
    for (std::size_t k = 0; k < sums.size(); ++k)
      sums[k] = local_dot(p, products[k]);
    MPI_Allreduce(MPI_IN_PLACE, sums.data(), static_cast<int>(sums.size()), MPI_DOUBLE, MPI_SUM,
                  ranks.space());
    unpack(sums, masses[point]);
    for (std::size_t k = 0; k < n; ++k)
      amplitudes[k] = slope(point, (*shapes)[k]) - sums[n + k];
    unpack(amplitudes, control);
    assign(result, 1, result, 1, control);
  }

  /// Collective, after add_at() for all nodes.
  void finish(Path &result)
  {
    backward->apply(masses, nullptr, mass_rates);
    result.add(1, mass_rates);
  }

  /// The control, or the direction, of the solve under way.
  const Path *applied = nullptr;

private:
  void form_products(const TimePoint &point, const VectorType &y, const Path &rates)
  {
    const Linearization<VectorType> &derivatives = equation.linearization;
    const VaryingMass<VectorType> &mass = equation.varying_mass;
    if (derivatives.prepare)
      derivatives.prepare(point, y);
    for (std::size_t k = 0; k < shapes->size(); ++k)
    {
      const VectorType &shape = (*shapes)[k];
      VectorType &force = products[shapes->size() + k];
      if (mass.apply)
        mass.apply(point, y, shape, products[k]);
      else
        times_mass(equation.apply_mass, shape, products[k]);
      derivatives.implicit_product(point, y, shape, force);
      if (equation.explicit_function)
      {
        derivatives.explicit_product(point, y, shape, term);
        assign(force, 1, force, 1, term);
      }
      if (mass.derivative)
      {
        mass.derivative(point, y, rates[point], shape, term);
        assign(force, 1, force, -1, term);
      }
    }
  }

  const SpaceTimeCommunicator ranks;
  const Equation<VectorType> equation;
  const std::shared_ptr<const std::vector<VectorType>> shapes;
  std::optional<TimeDerivative<VectorType>> backward;

  /// p . M s_k at each node, and its derivative.
  Path masses, mass_rates;
  std::vector<double> amplitudes;
  VectorType term;

  /// M s_k for all shapes, and then J s_k.
  std::vector<VectorType> products;
  bool has_products = false;
  VectorType control;
};
} // namespace pintoc::internal
