#pragma once

#include <pintoc/internal/inverse/sensitivities.h>
#include <pintoc/inverse/parameter_functional.h>

namespace pintoc
{
template <typename VectorType>
ParameterFunctional<VectorType>::ParameterFunctional(const TimeGrid &grid, MakeModel make_model,
                                                     const Objective<VectorType> &objective,
                                                     const AdditionalData &data)
  : SolvedModel<VectorType>(grid, objective, data), make_model(std::move(make_model))
{
  AssertThrow(this->make_model, ExcMissingFunction("make_model"));
  AssertThrow(objective.control_terms.empty(),
              ExcInput("A ParameterFunctional takes no control terms."));
}

template <typename VectorType>
double ParameterFunctional<VectorType>::value(const Point &constants)
{
  AssertThrow(constants.size() > 0, ExcInput("A ParameterFunctional needs at least one constant."));
  internal::SegmentedState<VectorType> &solved = *this->state;
  return solved.grid.communicator().guarded(
    [&]
    {
      return solved.solve([&] { return make_model(constants); }, nullptr) +
             solved.terms.control_cost * constants.norm_sqr() / 2;
    });
}

/**
 * It is 1e-4 of the constant, where the quotient's error is 1e-9, or less if that would change the
 * state by much. A constant that has come close to 0 takes a spacing that does not drown in
 * rounding.
 */
template <typename VectorType>
double ParameterFunctional<VectorType>::spacing(const Point &constants, const unsigned int k) const
{
  constexpr double share = 1e-4;
  // A change of this size would move the state by as much as it is large.
  const double reach = matrix.m() == constants.size() && matrix(k, k) > 0
                         ? std::sqrt(2 * this->state->cost_scale() / matrix(k, k))
                         : HUGE_VAL;
  const double size = std::abs(constants[k]);
  const double floor = std::min(1e-3 * reach, largest[k] > 0 ? largest[k] : 1);
  return share * std::max({std::min(size, 10 * reach), 1e-4 * size, floor});
}

template <typename VectorType>
void ParameterFunctional<VectorType>::gradient(const Point &constants, Point &result)
{
  const auto make_difference = [&](const unsigned int k)
  {
    // A side that is out of bounds, or has no meaning, stays at the constants themselves.
    std::array<Point, 2> sides = {constants, constants};
    std::array<Model<VectorType>, 2> models = {this->model(), this->model()};
    for (const std::size_t side : {0, 1})
      try
      {
        Point moved = constants;
        moved[k] = std::clamp(constants[k] + (side == 0 ? -1 : 1) * spacing(constants, k),
                              lower_bound ? std::min((*lower_bound)[k], constants[k]) : -HUGE_VAL,
                              upper_bound ? std::max((*upper_bound)[k], constants[k]) : HUGE_VAL);
        models[side] = make_model(moved);
        sides[side] = moved;
      }
      catch (const ExcInput &)
      {
        continue;
      }
    const double width = sides[1][k] - sides[0][k];
    return std::make_unique<internal::ModelDifference<VectorType>>(
      std::move(models[0]), std::move(models[1]), width > 0 ? width : 1);
  };
  const auto solve = [&]
  {
    largest.resize(constants.size());
    for (unsigned int k = 0; k < constants.size(); ++k)
      largest[k] = std::max(largest[k], std::abs(constants[k]));
    internal::Sensitivities<VectorType> found(*this->state, constants.size(), make_difference);
    matrix = found.matrix;
    columns = std::move(found.columns);
    const double cost = this->state->terms.control_cost;
    result.reinit(constants.size(), true);
    for (unsigned int k = 0; k < constants.size(); ++k)
    {
      result[k] = found.slopes[k] + cost * constants[k];
      matrix(k, k) += cost;
    }
  };
  this->state->after_value("gradient()", solve);
}

template <typename VectorType>
double ParameterFunctional<VectorType>::value_uncertainty() const
{
  return this->state->value_uncertainty();
}

template <typename VectorType>
void ParameterFunctional<VectorType>::guarded(const std::function<void()> &work) const
{
  this->state->grid.communicator().guarded(work);
}

template <typename VectorType>
std::optional<ErrorBounds> ParameterFunctional<VectorType>::error_bounds() const
{
  return this->state->error_bounds();
}

template <typename VectorType>
bool ParameterFunctional<VectorType>::scale_tolerances(const double factor)
{
  return this->state->scale_tolerances(factor);
}
} // namespace pintoc
