#include <pintoc/base/coefficient.h>

#include <algorithm>

namespace pintoc
{
Coefficient Coefficient::constant(const double value)
{
  Coefficient result;
  if (value != 0)
    result.value = [value](const Points &points, double *values)
    { std::fill_n(values, points.size, value); };
  result.depends_on_position = result.depends_on_time = false;
  return result;
}

Coefficient Coefficient::of_field(const ScalarField &field)
{
  Coefficient result{
    nullptr,   {}, field.depends_on_position, field.depends_on_time, field.depends_on_material,
    field.name};
  if (field.is_zero())
    return result;
  result.value = [field](const Points &points, double *values)
  {
    for (std::size_t i = 0; i < points.size; ++i)
      values[i] =
        field.unchecked_at({points.positions == nullptr ? Position{} : points.positions[i],
                            points.materials == nullptr ? 0 : points.materials[i]},
                           points.time);
  };
  return result;
}

const Coefficient &Coefficient::derivative(const unsigned int component) const
{
  static const Coefficient zero = constant(0);
  return component < derivatives.size() ? derivatives[component] : zero;
}

void Coefficient::evaluate(const Points &points, double *result) const
{
  if (value)
    value(points, result);
  else
    std::fill_n(result, points.size, 0.);
}

double Coefficient::at(const Site &site, const double time, const std::vector<double> &state) const
{
  std::vector<const double *> states(state.size());
  std::transform(state.begin(), state.end(), states.begin(), [](const double &y) { return &y; });
  double result = 0;
  evaluate({1, time, &site.position, &site.material, states.data()}, &result);
  return result;
}
} // namespace pintoc
