#pragma once

#include <pintoc/internal/optimization/direction_rule.h>

namespace pintoc::internal
{
/// Nocedal's two-loop recursion on the free entries, from the preconditioner or a scaled identity.
template <typename Point>
class Lbfgs : public DirectionRule<Point>
{
public:
  using DirectionRule<Point>::DirectionRule;

  bool choose(const Point &gradient, Point &direction) override
  {
    std::vector<Update> updates = usable_updates();
    direction.equ(-1, gradient);
    for (Update &update : updates)
    {
      update.factor = this->terms.free_product(update.step, direction) / update.curvature;
      direction.add(-update.factor, update.change);
    }
    this->precondition(direction);
    if (!updates.empty() && !this->functional.has_preconditioner())
      direction *= updates[0].curvature / scaled_square(updates[0].change);
    for (auto update = updates.rbegin(); update != updates.rend(); ++update)
      direction.add(update->factor -
                      this->terms.free_product(update->change, direction) / update->curvature,
                    update->step);
    return has_updates = !updates.empty();
  }

  bool learns() const override { return true; }

  void learn(Point &step, Point &gradient_change) override
  {
    const double curvature = this->dot(step, gradient_change);
    if (!(curvature > 0))
      return;
    const unsigned int index = this->memory.numbers["updates"]++;
    this->memory.numbers[name("curvature", index)] = curvature;
    std::swap(this->memory.points[name("step", index)], step);
    std::swap(this->memory.points[name("change", index)], gradient_change);
  }

  void forget() override
  {
    this->memory.points.clear();
    this->memory.numbers["updates"] = 0;
    has_updates = false;
  }

  bool is_scaled() const override { return has_updates || this->functional.has_preconditioner(); }
  double curvature_constant() const override { return is_scaled() ? 0.9 : 0.1; }

private:
  struct Update
  {
    const Point &step, &change;
    double curvature, factor;
  };

  double scaled_square(const Point &change)
  {
    if (!this->terms.entry_scales)
      return this->terms.free_product(change, change);
    Point scaled = change;
    this->precondition(scaled);
    return this->dot(scaled, change);
  }

  /// The updates lie in a ring.
  std::string name(const std::string &kind, const unsigned int index) const
  {
    return kind + " " + std::to_string(index % this->settings.lbfgs_memory);
  }

  /// From the newest to the oldest.
  std::vector<Update> usable_updates()
  {
    std::vector<Update> updates;
    const unsigned int count = this->memory.numbers["updates"];
    for (unsigned int age = 1; age <= std::min(count, this->settings.lbfgs_memory); ++age)
    {
      const Point &step = this->memory.points.at(name("step", count - age));
      const Point &change = this->memory.points.at(name("change", count - age));
      const double whole = this->memory.numbers.at(name("curvature", count - age));
      const double curvature = this->terms.present ? this->terms.free_product(step, change) : whole;
      if (curvature > 1e-3 * whole)
        updates.push_back({step, change, curvature, 0});
    }
    return updates;
  }

  bool has_updates = false;
};
} // namespace pintoc::internal
