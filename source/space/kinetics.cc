#include "space/kinetics.h"

#include <pintoc/base/exceptions.h>
#include <pintoc/internal/base/kernels.h>

#include "space/pointwise_reaction.h"

#include <algorithm>

namespace pintoc::internal
{
namespace
{
class SingleKinetics : public Kinetics
{
public:
  SingleKinetics(Reaction given, ReactionPoints given_points)
    : reaction(std::move(given)), points(std::move(given_points)), n(points.size),
      pointwise({over_capacity(reaction.value), over_capacity(reaction.derivative)},
                points.positions)
  {
    order = !reaction.derivative ? 0 : reaction.second_derivative ? 2 : 1;
  }

  void evaluate(const double time, double *y) override
  {
    reaction.value(time, points.positions.data(), y, n);
  }

  void linearize(const double time, Slopes &slopes, double *y) override
  {
    diagonal(time, y);
    slopes.assign(y, y + n);
  }

  void multiply(const Slopes &slopes, bool, double *z) override
  {
    kernels::multiply(z, 1, z, slopes.data(), n);
  }

  void curve(const double time, double *y, const double *z, double *p) override
  {
    reaction.second_derivative(time, points.positions.data(), y, n);
    kernels::multiply(y, 1, y, z, n);
    kernels::multiply(p, 1, p, y, n);
  }

  void solve(const double time, const double gamma, const double *previous, const bool lagged,
             double *y) override
  {
    pointwise.solve(time, gamma, previous, y, n, lagged);
  }

  void solve_linear(const Slopes &slopes, bool, const double gamma, const double *previous,
                    double *p) override
  {
    if (!points.capacities.empty())
      divide((rates = slopes).data());
    PointwiseReaction::solve_linear(gamma, (points.capacities.empty() ? slopes : rates).data(),
                                    previous, p, n);
  }

  void diagonal(const double time, double *y) override
  {
    reaction.derivative(time, points.positions.data(), y, n);
  }

private:
  void divide(double *values) const
  {
    std::transform(values, values + n, points.capacities.begin(), values, std::divides<>());
  }

  Reaction::Function over_capacity(const Reaction::Function &function) const
  {
    if (points.capacities.empty())
      return function;
    return [this, function](const double time, const Position *positions, double *y,
                            const std::size_t size)
    {
      function(time, positions, y, size);
      divide(y);
    };
  }

  const Reaction reaction;
  const ReactionPoints points;
  const std::size_t n;
  PointwiseReaction pointwise;
  std::vector<double> rates;
};
} // namespace

Reaction as_reaction(const Coefficient &f)
{
  const auto in_place = [](const Coefficient &function) -> Reaction::Function
  {
    // A user's function need not allow for a result that is its own argument.
    return
      [function](const double time, const Position *positions, double *states, const std::size_t n)
    {
      std::array<double, 1024> block;
      const double *argument = block.data();
      for (std::size_t first = 0; first < n; first += block.size())
      {
        const std::size_t size = std::min(block.size(), n - first);
        std::copy_n(states + first, size, block.begin());
        function.evaluate(
          {size, time, positions == nullptr ? nullptr : positions + first, nullptr, &argument},
          states + first);
      }
    };
  };
  return {in_place(f), in_place(f.derivative(0)), f.depends_on_position,
          in_place(f.derivative(0).derivative(0))};
}

Reactions::Reactions(const std::vector<Component> &components, Reaction given)
  : single(std::move(given))
{
  bool has_any = false;
  for (const Component &component : components)
  {
    AssertThrow(!single.value || (components.size() == 1 && component.reaction.is_zero()),
                ExcInput("A Reaction is for a single equation that has no Component::reaction."));
    by_component.push_back(component.reaction.depends_on_material ? Coefficient::constant(0)
                                                                  : component.reaction);
    has_any = has_any || !by_component.back().is_zero();
  }
  if (has_any && components.size() == 1)
    single = as_reaction(by_component[0]);
  if (!has_any || components.size() == 1)
    by_component.clear();
}

bool Reactions::depend_on_position() const
{
  return single.depends_on_position ||
         std::any_of(by_component.begin(), by_component.end(),
                     [](const Coefficient &f) { return !f.is_zero() && f.depends_on_position; });
}

std::unique_ptr<Kinetics> Reactions::at(ReactionPoints points) const
{
  return single.value ? std::make_unique<SingleKinetics>(single, std::move(points))
                      : system_kinetics(by_component, std::move(points));
}
} // namespace pintoc::internal
