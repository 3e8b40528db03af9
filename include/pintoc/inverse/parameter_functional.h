#pragma once

#include <pintoc/inverse/solved_model.h>
#include <pintoc/optimization/least_squares.h>

namespace pintoc
{
/**
 * An Objective as a function of a few constants of the Model, wherever they appear: in M, in F, in
 * the source, in the Dirichlet values or in the initial state. You only say how to make the model:
 *
 * @code
 * const auto scaled_start = [&](const dealii::Vector<double> &constants)
 * {
 *   Model<VectorType> model{equation, initial_state};
 *   model.initial_state *= constants[0];
 *   return model;
 * };
 * ParameterFunctional<VectorType> fit(grid, scaled_start, problem.objective);
 * dealii::Vector<double> constants({1.});
 * OptimizerMemory<dealii::Vector<double>> memory;
 * LevenbergMarquardt().minimize(fit, constants, memory);
 * @endcode
 *
 * gradient() solves the linearized equation once for each constant, with the solvers of the state's
 * own model, and so with its factorizations. The source of such a *sensitivity* is a difference
 * quotient between the terms of two nearby models, on which nothing is solved.
 *
 * The objective adds (control_cost / 2) times the sum of the squared constants, and takes no
 * control terms. Its other terms need their `variation`. All functions are collective.
 */
template <typename VectorType>
class ParameterFunctional : public LeastSquares, public SolvedModel<VectorType>
{
public:
  /// The settings, under deal.II's usual name.
  using AdditionalData = InverseSettings;

  /**
   * All its results must have vectors of the same layout, and stay valid side by side. It may throw
   * ExcInput on all ranks for constants that have no meaning.
   */
  using MakeModel = std::function<Model<VectorType>(const Point &constants)>;

  /// Copies its arguments. Throws ExcInput for a wrong setting or a missing function.
  ParameterFunctional(const TimeGrid &grid, MakeModel make_model,
                      const Objective<VectorType> &objective, const AdditionalData &data = {});

  /// Solves the state equation, and returns the objective. Throws ExcSolveFailed on all ranks.
  double value(const Point &constants) override;

  /// Solves for the sensitivities, after value() at the same constants.
  void gradient(const Point &constants, Point &result) override;

  const dealii::FullMatrix<double> &gauss_newton_matrix() const override { return matrix; }

  /// From the latest gradient(): the derivatives of the predictions() in constant @p k.
  const std::vector<double> &sensitivities(const unsigned int k) const { return columns.at(k); }

  double value_uncertainty() const override;
  void guarded(const std::function<void()> &work) const override;
  std::optional<ErrorBounds> error_bounds() const override;
  bool scale_tolerances(double factor) override;

private:
  /// Half the width of the difference quotient in one constant.
  double spacing(const Point &constants, unsigned int k) const;

  const MakeModel make_model;
  dealii::FullMatrix<double> matrix;
  std::vector<std::vector<double>> columns;

  /// The largest magnitude of each constant at any gradient().
  std::vector<double> largest;
};
} // namespace pintoc
