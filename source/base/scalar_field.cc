#include <pintoc/base/exceptions.h>
#include <pintoc/base/scalar_field.h>
#include <pintoc/internal/base/text.h>

#include <cmath>

namespace pintoc
{
ScalarField ScalarField::constant(const double value)
{
  ScalarField field;
  if (value != 0)
    field.value = [value](const Position &, double) { return value; };
  field.depends_on_position = field.depends_on_time = false;
  return field;
}

ScalarField ScalarField::of_sites(const std::function<double(const Site &, double time)> &value)
{
  ScalarField field;
  field.value = [value](const Position &position, const double time)
  { return value({position}, time); };
  field.value_at_site = value;
  return field;
}

double ScalarField::operator()(const Position &position, const double time) const
{
  return at({position}, time);
}

double ScalarField::at(const Site &site, const double time) const
{
  const Position &position = site.position;
  const double result = unchecked_at(site, time);
  AssertThrow(std::isfinite(result),
              ExcInput(internal::text(name, ": the value at (x, y, z) = (", position[0], ", ",
                                      position[1], ", ", position[2], "), t = ", time, " is ",
                                      std::isnan(result) ? "not a number." : "infinite.")));
  return result;
}
} // namespace pintoc
