#pragma once

#include <pintoc/internal/control/step_propagation.h>
#include <pintoc/internal/equation/dual_norm.h>
#include <pintoc/internal/equation/mass.h>
#include <pintoc/internal/step/step_values.h>

#include <deque>
#include <map>

namespace pintoc::internal
{
/**
 * Carries a value v through one step of M y' = A y, where A is the equation's linear F_I: with
 * exp(tau M^-1 A), or with the rational function that collocation makes of it. A diagonal A needs
 * factors only. Any other gets one Krylov space of S = (M - gamma A)^-1 M for all nodes (van den
 * Eshof and Hochbruck, 2006), whose dimension does not depend on the mesh. The space starts from
 * S v, so that v need not obey the boundary conditions.
 */
template <typename VectorType>
class HomogeneousStep
{
public:
  static bool applies(const Equation<VectorType> &equation, const Collocation &rule,
                      const DefectPropagation kind)
  {
    // Lobatto's rational function does not vanish at infinity, as that Krylov space needs.
    const bool decays =
      kind == DefectPropagation::exponential || rule.family() == NodeFamily::radau;
    return !equation.explicit_function &&
           (equation.implicit_diagonal || (equation.implicit_is_linear && decays));
  }

  /// Refers to @p equation, and follows @p nodes from step to step.
  HomogeneousStep(const Equation<VectorType> &equation, const StepValues<VectorType> &nodes,
                  MPI_Comm space, const DefectPropagation kind, const double tolerance)
    : equation(equation), nodes(nodes), dual_norm(equation, space), kind(kind),
      tolerance(tolerance), dual(nodes.start), argument(dual)
  {
  }

  /// Does the work that all nodes share.
  void prepare(const VectorType &v)
  {
    assign(argument, v);
    if (!equation.implicit_diagonal)
      build_krylov_space(v);
    else if (std::exchange(factors_step_size, nodes.step_size) != nodes.step_size)
      compute_factors(*equation.implicit_diagonal);
  }

  /// Adds the value at a node of the sweep; after the last node comes the one to hand on.
  void add_to(const unsigned int index, VectorType &result)
  {
    if (index == 0 && kind == DefectPropagation::exponential)
      return assign(result, 1, result, 1, argument);
    if (factors.empty())
    {
      for (unsigned int k = 0; k < coefficients[index].size(); ++k)
        assign(result, 1, result, length * coefficients[index][k], basis[k]);
      return;
    }
    for (unsigned int b = 0; b < block_count(dual); ++b)
      kernels::multiply(entries(dual, b), 1, entries(factors[index], b), entries(argument, b),
                        entry_count(dual, b));
    assign(result, 1, result, 1, dual);
  }

private:
  static constexpr unsigned int max_dimension = 80;

  /// gamma over the step size.
  static constexpr double shift = 0.1;

  void compute_factors(const VectorType &diagonal)
  {
    factors.assign(nodes.n_nodes() + 1, diagonal);
    std::map<double, Matrix> by_rate;
    for (unsigned int b = 0; b < block_count(diagonal); ++b)
      for (std::size_t i = 0; i < entry_count(diagonal, b); ++i)
      {
        const double z = nodes.step_size * entries(diagonal, b)[i];
        Matrix &values = by_rate[z];
        if (values.empty())
          values =
            propagate_over_step(nodes.tableau, kind, dealii::FullMatrix<double>(1, 1, &z), {1});
        for (unsigned int m = 0; m < factors.size(); ++m)
          entries(factors[m], b)[i] = values[m][0];
      }
  }

  /// In the Krylov space S is the Hessenberg matrix H, dt M^-1 A is (I - H^-1) / shift, and v is
  /// H^-1 e_1.
  Matrix propagate_in_krylov_space(const Matrix &columns) const
  {
    const unsigned int n = columns.size();
    dealii::FullMatrix<double> z(n);
    for (unsigned int j = 0; j < n; ++j)
      for (unsigned int i = 0; i < std::min(n, j + 2); ++i)
        z(i, j) = columns[j][i];
    z.gauss_jordan();
    std::vector<double> v(n);
    for (unsigned int i = 0; i < n; ++i)
      v[i] = z(i, 0);
    z.diagadd(-1);
    z *= -1 / shift;
    return propagate_over_step(nodes.tableau, kind, z, v);
  }

  double dot(const VectorType &v) const { return sum_over(dual_norm.space, local_dot(v, dual)); }

  /// basis[k] = S v, to a relative accuracy.
  VectorType &extend(const unsigned int k, const VectorType &v, const double accuracy)
  {
    if (basis.size() == k)
      basis.emplace_back(dual);
    times_mass(equation.apply_mass, v, dual);
    fill(basis[k], 0);
    equation.solve_implicit(nodes.point(0), shift * nodes.step_size, dual, basis[k],
                            accuracy * dual_norm(dual));
    return basis[k];
  }

  /// In the norm of M. Returns the former length.
  double normalize(VectorType &v)
  {
    times_mass(equation.apply_mass, v, dual);
    const double norm = std::sqrt(dot(v));
    assign(v, norm > 0 ? 1 / norm : 0, v, 0, v);
    return norm;
  }

  void build_krylov_space(const VectorType &v)
  {
    times_mass(equation.apply_mass, v, dual);
    const double size = dual_norm(dual);
    const double accuracy = std::clamp(tolerance, 1e-13, 1e-3);
    coefficients.assign(nodes.n_nodes() + 1, {});
    // Products of smaller numbers would underflow.
    if (size < 1e-100)
      return;
    length = normalize(extend(0, v, 1e-2 * accuracy));

    // One small change of the approximations can be chance, so it takes two in a row.
    Matrix columns;
    for (unsigned int k = 1, small_changes = 0; small_changes < 2; ++k)
    {
      VectorType &next = extend(k, basis[k - 1], 1e-2 * accuracy);
      std::vector<double> &column = columns.emplace_back(k + 1, 0.);
      for (unsigned int pass = 0; pass < 2; ++pass)
      {
        times_mass(equation.apply_mass, next, dual);
        for (unsigned int i = 0; i < k; ++i)
        {
          const double overlap = dot(basis[i]);
          column[i] += overlap;
          assign(next, 1, next, -overlap, basis[i]);
        }
      }
      column[k] = normalize(next);

      AssertThrow(k < max_dimension && std::isfinite(column[k]),
                  ExcSolveFailed("the Krylov approximation of the defect does not converge"));
      const Matrix older = std::exchange(coefficients, propagate_in_krylov_space(columns));
      // Then the space is invariant, and the approximation exact.
      if (column[k] <= 1e-14)
        return;
      small_changes = change_since(older) <= accuracy ? small_changes + 1 : 0;
    }
  }

  double change_since(const Matrix &older) const
  {
    double largest = 0;
    // The exponential leaves node 0 as it is.
    for (std::size_t t = kind == DefectPropagation::exponential ? 1 : 0; t < older.size(); ++t)
    {
      double square = std::pow(coefficients[t].back(), 2);
      for (std::size_t k = 0; k < older[t].size(); ++k)
        square += std::pow(coefficients[t][k] - older[t][k], 2);
      largest = std::max(largest, square);
    }
    return std::sqrt(largest);
  }

  const Equation<VectorType> &equation;
  const StepValues<VectorType> &nodes;
  DualNorm<VectorType> dual_norm;
  DefectPropagation kind;
  double tolerance;
  VectorType dual, argument;
  /// For a diagonal A: one for each result, and the step size that they were made for.
  std::vector<VectorType> factors;
  double factors_step_size = 0;
  /// For any other: the results are `length` times these combinations of the basis.
  std::deque<VectorType> basis;
  Matrix coefficients;
  double length = 0;
};
} // namespace pintoc::internal
