#pragma once

#include <pintoc/internal/equation/mass.h>
#include <pintoc/inverse/solved_model.h>

#include <array>

namespace pintoc::internal
{
/**
 * The derivative of a Model in one constant, as a difference quotient. Each term is differenced by
 * itself, so that those which do not depend on the constant cancel exactly.
 */
template <typename VectorType>
class ModelDifference
{
public:
  /// The constant is larger by @p width in the second model.
  ModelDifference(Model<VectorType> low, Model<VectorType> high, const double width)
    : models{std::move(low), std::move(high)}, factor(1 / width), values(2, models[0].initial_state)
  {
  }

  void initial_state(VectorType &result) const
  {
    result = models[1].initial_state;
    assign(result, 1, result, -1, models[0].initial_state);
    assign(result, factor, result, 0, result);
  }

  /// That of F(t, y) + s(t) - M y'.
  void force(const TimePoint &point, const VectorType &y, const VectorType &rate,
             VectorType &result)
  {
    fill(result, 0);
    add_quotient(1, result,
                 [&](const Terms &equation, VectorType &value)
                 {
                   if (!equation.implicit_diagonal)
                     return equation.implicit_function(point, y, value);
                   for (unsigned int b = 0; b < block_count(y); ++b)
                     kernels::multiply(entries(value, b), 1,
                                       entries(*equation.implicit_diagonal, b), entries(y, b),
                                       entry_count(y, b));
                 });
    add_quotient(1, result,
                 [&](const Terms &equation, VectorType &value) {
                   equation.explicit_function ? equation.explicit_function(point, y, value)
                                              : fill(value, 0);
                 });
    add_quotient(1, result,
                 [&](const Terms &equation, VectorType &value)
                 { equation.source ? equation.source(point, value) : fill(value, 0); });
    add_quotient(-1, result,
                 [&](const Terms &equation, VectorType &value)
                 {
                   equation.varying_mass.apply ? equation.varying_mass.apply(point, y, rate, value)
                                               : times_mass(equation.apply_mass, rate, value);
                 });
  }

  void add_dirichlet_values(const TimePoint &point, VectorType &result)
  {
    add_quotient(1, result,
                 [&](const Terms &equation, VectorType &value)
                 {
                   fill(value, 0);
                   equation.direct.impose_dirichlet_values(point, value);
                 });
  }

private:
  using Terms = Equation<VectorType>;

  template <typename Evaluation>
  void add_quotient(const double sign, VectorType &result, const Evaluation &evaluate)
  {
    for (std::size_t side = 0; side < 2; ++side)
      evaluate(models[side].state.equations.back(), values[side]);
    assign(values[1], 1, values[1], -1, values[0]);
    assign(result, 1, result, sign * factor, values[1]);
  }

  const std::array<Model<VectorType>, 2> models;
  const double factor;
  std::vector<VectorType> values;
};
} // namespace pintoc::internal
