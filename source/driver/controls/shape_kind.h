#pragma once

#include "driver/controls/control_kind.h"
#include "driver/settings/formula_lists.h"

namespace pintoc::internal
{
/// A kind of control that consists of the amplitudes in time of Control/Shapes.
class ShapeKind : public ControlKind
{
protected:
  void check() const override
  {
    require(!shapes.empty(), "Control/Shapes");
    constexpr unsigned int max_shapes = 10'000;
    AssertThrow(n_amplitudes() <= max_shapes,
                ExcInput(text("Control/Shapes: there may be at most ", max_shapes, ".")));
  }

  /// Each shape acts alike on all the chosen components.
  std::vector<ScalarField> fields(const Vocabulary &vocabulary,
                                  const std::vector<bool> &components) const
  {
    std::vector<ScalarField> result;
    for (const std::string &shape : list_items(shapes))
      result.push_back(parse_field("Control/Shapes", shape, vocabulary, components));
    return result;
  }

  double size(double /*unknowns*/, unsigned int /*dimension*/) const override
  {
    return n_amplitudes();
  }

  bool takes_region() const override { return false; }
  unsigned int n_amplitudes() const override { return list_items(shapes).size(); }
  std::string array_name() const override { return "amplitudes"; }

  std::string shapes;
};
} // namespace pintoc::internal
