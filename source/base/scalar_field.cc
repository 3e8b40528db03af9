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

double ScalarField::operator()(const Position &position, const double time) const
{
  const double result = value ? value(position, time) : 0;
  AssertThrow(std::isfinite(result),
              ExcInput(internal::text(name, ": the value at (x, y, z) = (", position[0], ", ",
                                      position[1], ", ", position[2], "), t = ", time, " is ",
                                      std::isnan(result) ? "not a number." : "infinite.")));
  return result;
}
} // namespace pintoc
