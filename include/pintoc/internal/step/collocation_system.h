#pragma once

#include <pintoc/internal/base/combination.h>
#include <pintoc/internal/equation/checks.h>
#include <pintoc/internal/equation/mass.h>
#include <pintoc/internal/step/diagonalization.h>
#include <pintoc/internal/step/mode_kernels.h>
#include <pintoc/internal/step/varying_mass_terms.h>

#include <numeric>
#include <optional>

namespace pintoc::internal
{
/**
 * The linear equations of one step, for given values of the source s and of the reaction w:
 *
 *   M y_m = M y_start + dt sum_j Q_mj (A y_j + s_j + w_j).
 *
 * They are solved in the components of a Diagonalization.
 */
template <typename VectorType>
class CollocationSystem
{
public:
  /// Refers to both arguments.
  CollocationSystem(const Equation<VectorType> &equation, StepValues<VectorType> &nodes)
    : basis(nodes.tableau), sources(equation.source ? nodes.n_nodes() : 0, nodes.start),
      reactions(equation.explicit_function ? nodes.n_nodes() : 0, nodes.start), equation(equation),
      nodes(nodes), first(nodes.tableau.first_unknown), rate(nodes.start),
      components(equation.implicit_diagonal ? 0 : nodes.n_nodes() - first, nodes.start),
      from_start(nullptr, &nodes.step_size), integral(from_start)
  {
    check_implicit_part(equation, nodes.start);
    AssertThrow(equation.implicit_diagonal || equation.implicit_is_linear ||
                  equation.direct.are_approximate,
                ExcInput("PfasstSettings::integrator: direct needs implicit_is_linear."));
    AssertThrow(equation.implicit_diagonal || equation.direct.solve,
                ExcMissingFunction(nodes.tableau.direction == Direction::forward
                                     ? "direct.solve"
                                     : "direct.solve, or for an adjoint direct.solve_transposed"));
    for (unsigned int k = 0; k < components.size(); ++k)
      plan_component(k);
    if (equation.varying_mass.apply)
      varying_mass.emplace(equation, nodes);
  }

  /// Sets the values to the solution, with the Dirichlet values of the start.
  void solve()
  {
    if (equation.implicit_diagonal)
      return solve_modes_from_start();
    equation.implicit_function(nodes.point(0), nodes.start, rate);
    from_start.apply();
    solve_components(0);
    onto_start.apply();
  }

  /// Adds the response to the `residuals` to the values.
  void correct(const double reduction)
  {
    if (equation.implicit_diagonal)
      return correct_modes();
    from_residuals.apply();
    solve_components(reduction);
    onto_values.apply();
  }

  /// Sets the `residuals` to those of the values, right side minus left.
  void form_residuals()
  {
    make_residuals();
    for (unsigned int m = 0; m < nodes.n_nodes(); ++m)
    {
      apply_matrix(m, nodes.values[m], terms[m]);
      for (const std::vector<VectorType> *loads : {&sources, &reactions})
        if (!loads->empty())
          assign(terms[m], 1, terms[m], 1, (*loads)[m]);
      if (varying_mass)
        varying_mass->split(m, terms[m], residuals[m]);
      if (m < first || varying_mass)
        continue;
      assign(rate, 1, nodes.start, -1, nodes.values[m]);
      times_mass(equation.apply_mass, rate, residuals[m - first]);
    }
    integral.apply();
  }

  /// Replaces the `reactions` by @p others, and updates the `residuals`, which may be taken as 0.
  void exchange_reactions(std::vector<VectorType> &others, const bool residuals_are_zero)
  {
    make_residuals();
    for (unsigned int m = 0; m < nodes.n_nodes(); ++m)
    {
      assign(terms[m], 1, others[m], -1, reactions[m]);
      swap_entries(reactions[m], others[m]);
    }
    (residuals_are_zero ? only_integral : integral).apply();
  }

  const Diagonalization basis;
  /// At each node, or empty if the equation has none.
  std::vector<VectorType> sources, reactions;
  /// At each unknown node.
  std::vector<VectorType> residuals;

  std::optional<VaryingMassTerms<VectorType>> varying_mass;

private:
  void plan_component(const unsigned int k)
  {
    from_start.row(components[k]);
    double sum = 0;
    for (unsigned int j = 0; j < nodes.n_nodes(); ++j)
    {
      sum += basis.integration[k][j];
      for (const std::vector<VectorType> *loads : {&sources, &reactions})
        if (!loads->empty())
          from_start.plus_rate(basis.integration[k][j], (*loads)[j]);
    }
    from_start.plus_rate(sum, rate);

    VectorType &value = nodes.values[first + k];
    onto_start.row(value).plus(1, nodes.start);
    onto_values.row(value).plus(1, value);
    for (unsigned int j = 0; j < components.size(); ++j)
      for (Combination<VectorType> *sums : {&onto_start, &onto_values})
        sums->plus(basis.to_nodes[k][j], components[j]);
  }

  /// A linear equation with exact solves never needs them.
  void make_residuals()
  {
    if (!residuals.empty())
      return;
    terms = nodes.values;
    residuals.assign(nodes.n_nodes() - first, nodes.start);
    only_integral = integral;
    for (unsigned int m = 0; m < residuals.size(); ++m)
    {
      integral.row(residuals[m]).plus(1, residuals[m]);
      only_integral.row(residuals[m]);
      for (unsigned int j = 0; j < terms.size(); ++j)
        for (Combination<VectorType> *sums : {&integral, &only_integral})
          sums->plus_rate(nodes.tableau.integration[first + m][j], terms[j]);
    }
    for (unsigned int k = 0; k < components.size(); ++k)
    {
      from_residuals.row(components[k]);
      for (unsigned int m = 0; m < residuals.size(); ++m)
        from_residuals.plus(basis.to_components[k][m], residuals[m]);
    }
  }

  void apply_matrix(const unsigned int m, const VectorType &y, VectorType &result) const
  {
    if (!equation.implicit_diagonal)
      return equation.implicit_function(nodes.point(m), y, result);
    for (unsigned int b = 0; b < block_count(y); ++b)
      kernels::multiply(entries(result, b), 1, entries(*equation.implicit_diagonal, b),
                        entries(y, b), entry_count(y, b));
  }

  void solve_components(const double reduction)
  {
    auto next = components.begin();
    for (const std::complex<double> &eigenvalue : basis.eigenvalues)
    {
      VectorType &real = *next++, &imaginary = eigenvalue.imag() == 0 ? rate : *next++;
      equation.direct.solve(nodes.step_size * eigenvalue, real, imaginary, reduction);
    }
  }

  /// Gives the kernel another input, whose factor in component k is factor_in(k).
  template <typename Factor>
  void add_input(const VectorType &input, const Factor &factor_in)
  {
    modes.factors.resize(std::max(modes.factors.size(), inputs.size() + 1));
    std::vector<double> &factors = modes.factors[inputs.size()];
    factors.resize(basis.to_nodes.size());
    for (unsigned int k = 0; k < factors.size(); ++k)
      factors[k] = factor_in(k);
    inputs.push_back(&input);
  }

  void solve_modes_from_start()
  {
    const auto add_rate = [&](const VectorType &input, const unsigned int j)
    {
      add_input(input,
                [&](const unsigned int k) { return nodes.step_size * basis.integration[k][j]; });
    };
    add_input(nodes.start,
              [&](const unsigned int k) {
                return std::accumulate(basis.to_components[k].begin(), basis.to_components[k].end(),
                                       0.);
              });
    for (const std::vector<VectorType> *loads : {&sources, &reactions})
      for (unsigned int j = 0; j < loads->size(); ++j)
        add_rate((*loads)[j], j);
    if (first == 1)
    {
      apply_matrix(0, nodes.start, rate);
      add_rate(rate, 0);
    }
    pass_over_modes(false);
  }

  void correct_modes()
  {
    for (unsigned int m = 0; m < residuals.size(); ++m)
      add_input(residuals[m], [&](const unsigned int k) { return basis.to_components[k][m]; });
    pass_over_modes(true);
  }

  /// It uses up the inputs.
  void pass_over_modes(const bool adds)
  {
    modes.adds = adds;
    modes.to_nodes = &basis.to_nodes;
    modes.gammas = basis.eigenvalues;
    for (std::complex<double> &gamma : modes.gammas)
      gamma *= nodes.step_size;
    for (unsigned int b = 0; b < block_count(rate); ++b)
    {
      modes.diagonal = entries(*equation.implicit_diagonal, b);
      modes.inputs.clear();
      for (const VectorType *input : inputs)
        modes.inputs.push_back(entries(*input, b));
      modes.outputs.clear();
      for (unsigned int m = first; m < nodes.n_nodes(); ++m)
        modes.outputs.push_back(entries(nodes.values[m], b));
      kernels::solve_modes(modes, entry_count(rate, b));
    }
    inputs.clear();
  }

  const Equation<VectorType> &equation;
  StepValues<VectorType> &nodes;
  const unsigned int first;
  VectorType rate;
  std::vector<VectorType> components, terms;
  Combination<VectorType> from_start, from_residuals, onto_start, onto_values;
  /// They set the residuals to the integrals of the terms, with or without the old residuals.
  Combination<VectorType> integral, only_integral;
  kernels::ModeSolve modes;
  std::vector<const VectorType *> inputs;
};
} // namespace pintoc::internal
