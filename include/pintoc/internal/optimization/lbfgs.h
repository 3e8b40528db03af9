#pragma once

#include <pintoc/internal/optimization/direction_rule.h>

namespace pintoc::internal
{
/**
 * Nocedal's two-loop recursion on the free entries, from the preconditioner or a scaled identity.
 * Each loop takes its inner products in one call, and corrects them by those between the updates.
 */
template <typename Point>
class Lbfgs : public DirectionRule<Point>
{
public:
  using DirectionRule<Point>::DirectionRule;

  bool choose(const Point &gradient, Point &direction) override
  {
    std::vector<Update> updates = usable_updates();
    direction.equ(-1, gradient);
    const std::vector<double> with_steps = products(updates, &Update::step, direction);
    for (std::size_t i = 0; i < updates.size(); ++i)
    {
      double product = with_steps[i];
      for (std::size_t newer = 0; newer < i; ++newer)
        product -= updates[newer].factor * updates[newer].overlaps[i - newer];
      updates[i].factor = product / updates[i].overlaps[0];
      direction.add(-updates[i].factor, *updates[i].change);
    }
    this->precondition(direction);
    if (!updates.empty() && !this->functional.has_preconditioner())
      direction *= updates[0].overlaps[0] / scaled_square(*updates[0].change);
    const std::vector<double> with_changes = products(updates, &Update::change, direction);
    for (std::size_t i = updates.size(); i-- > 0;)
    {
      double product = with_changes[i];
      for (std::size_t older = i + 1; older < updates.size(); ++older)
        product += updates[older].factor * updates[i].overlaps[older - i];
      updates[i].factor -= product / updates[i].overlaps[0];
      direction.add(updates[i].factor, *updates[i].step);
    }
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
    known_overlaps.clear();
  }

  bool is_scaled() const override { return has_updates || this->functional.has_preconditioner(); }
  double curvature_constant() const override { return is_scaled() ? 0.9 : 0.1; }

private:
  struct Update
  {
    const Point *step, *change;
    /// The products of its change with its own step, and then with those of the older updates.
    std::vector<double> overlaps;
    double factor;
  };

  std::vector<double> products(const std::vector<Update> &updates, const Point *Update::*member,
                               const Point &other)
  {
    std::vector<const Point *> list;
    list.reserve(updates.size());
    for (const Update &update : updates)
      list.push_back(update.*member);
    return list.empty() ? std::vector<double>() : this->terms.free_products(list, other);
  }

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
    const unsigned int n = std::min(count, this->settings.lbfgs_memory);
    for (unsigned int index = count - n; index < count; ++index)
    {
      updates.insert(updates.begin(),
                     {&this->memory.points.at(name("step", index)),
                      &this->memory.points.at(name("change", index)), known_overlaps[index], 0});
      Update &newest = updates.front();
      if (newest.overlaps.empty())
        newest.overlaps = products(updates, &Update::step, *newest.change);
      // With bounds, the free entries change from one iteration to the next.
      if (!this->terms.present)
        known_overlaps[index] = newest.overlaps;
      else if (!(newest.overlaps[0] > 1e-3 * this->memory.numbers.at(name("curvature", index))))
        updates.erase(updates.begin());
    }
    known_overlaps.erase(count - n - 1);
    return updates;
  }

  /// By the update's index.
  std::map<unsigned int, std::vector<double>> known_overlaps;
  bool has_updates = false;
};
} // namespace pintoc::internal
