#pragma once

#include <pintoc/equation/hierarchy.h>
#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/base/vector_operations.h>
#include <pintoc/internal/matrices/matrix_level.h>

#include <deal.II/base/index_set.h>
#include <deal.II/lac/vector.h>

namespace pintoc::internal
{
/// Collective: makes a function that gives a vector @p n_own local entries from @p first on.
template <typename VectorType>
std::function<void(VectorType &)> vector_maker(const std::uint64_t first, const std::size_t n_own,
                                               const std::uint64_t size, MPI_Comm space)
{
  static_assert(!has_blocks<VectorType>, "MatrixEquation needs a vector without blocks.");
  const auto model = std::make_shared<VectorType>();
  if constexpr (std::is_same_v<VectorType, dealii::Vector<double>>)
  {
    AssertThrow(size_of(space) == 1,
                ExcInput("MatrixEquation: several space ranks need a distributed vector type."));
    model->reinit(size);
  }
  else
  {
    dealii::IndexSet owned(size);
    owned.add_range(first, first + n_own);
    model->reinit(owned, space);
  }
  return [model](VectorType &vector) { vector.reinit(*model); };
}

/// The homogeneous equation of a level, or the one with the constraints that @p impose sets.
template <typename VectorType>
Equation<VectorType>
level_equation(const std::shared_ptr<MatrixLevel> &level,
               const std::function<void(const TimePoint &, VectorType &)> &impose)
{
  using V = VectorType;
  Equation<V> equation;
  equation.reinit_vector =
    vector_maker<V>(level->first_row, level->n_rows, level->size, level->space);
  equation.apply_mass = [level](const V &y, V &result)
  { level->apply_mass(entries(y, 0), entries(result, 0)); };
  equation.implicit_function = [level](const TimePoint &, const V &y, V &result)
  { level->apply_rate(entries(y, 0), entries(result, 0), false); };
  equation.residual_norm = [level](const V &dual) { return level->dual_norm(entries(dual, 0)); };
  equation.implicit_is_linear = true;
  equation.stiffness = level->stiffness;

  // It corrects y, and so keeps its constrained values.
  const auto correct =
    [level, work = std::make_shared<std::vector<V>>(make_vectors(2, equation.reinit_vector))](
      const double gamma, const V &rhs, V &y, const bool transposed)
  {
    V &defect = (*work)[0], &rate = (*work)[1];
    level->apply_mass(entries(y, 0), entries(defect, 0));
    level->apply_rate(entries(y, 0), entries(rate, 0), transposed);
    assign(defect, -1, defect, gamma, rate);
    assign(defect, 1, defect, 1, rhs);
    level->solve(gamma, entries(defect, 0), nullptr, transposed);
    assign(y, 1, y, 1, defect);
  };
  equation.solve_implicit =
    [correct, impose](const TimePoint &point, const double gamma, const V &rhs, V &y, double)
  {
    if (impose && point.on_finest_level)
      impose(point, y);
    correct(gamma, rhs, y, false);
  };

  Linearization<V> &derivatives = equation.linearization;
  derivatives.depends_on_state = false;
  for (const bool transposed : {false, true})
  {
    (transposed ? derivatives.implicit_transposed : derivatives.implicit_product) =
      [level, transposed](const TimePoint &, const V &, const V &p, V &result)
    { level->apply_rate(entries(p, 0), entries(result, 0), transposed); };
    (transposed ? derivatives.solve_transposed : derivatives.solve) =
      [level, correct, transposed](const TimePoint &point, const V &, const double gamma,
                                   const V &rhs, V &p, double)
    {
      if (point.on_finest_level)
        level->constrain(entries(p, 0), nullptr);
      correct(gamma, rhs, p, transposed);
    };
    (transposed ? equation.direct.solve_transposed : equation.direct.solve) =
      [level, transposed](const std::complex<double> gamma, V &real, V &imaginary, double)
    {
      level->solve(gamma, entries(real, 0), gamma.imag() != 0 ? entries(imaginary, 0) : nullptr,
                   transposed);
    };
  }
  equation.direct.impose_dirichlet_values = impose;
  if (impose)
    equation.direct.clear_dirichlet_entries = [level](V &p)
    { level->constrain(entries(p, 0), nullptr); };
  return equation;
}

/// Between @p fine and the level that its coarsen() has made.
template <typename VectorType>
Transfer<VectorType> level_transfer(const std::shared_ptr<MatrixLevel> &fine)
{
  const auto by = [fine](const auto function)
  {
    return [fine, function](const VectorType &from, VectorType &to)
    { ((*fine).*function)(entries(from, 0), entries(to, 0)); };
  };
  return {by(&MatrixLevel::prolongate_and_add), by(&MatrixLevel::restrict_residual),
          by(&MatrixLevel::restrict_solution)};
}
} // namespace pintoc::internal
