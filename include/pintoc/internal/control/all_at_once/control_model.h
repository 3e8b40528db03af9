#pragma once

#include <pintoc/control/all_at_once.h>
#include <pintoc/internal/control/all_at_once/barrier_entries.h>
#include <pintoc/internal/control/all_at_once/space_time.h>
#include <pintoc/internal/control/summed_objective.h>
#include <pintoc/internal/optimization/entrywise.h>

namespace pintoc::internal
{
/**
 * The control and all that it costs. For an adjoint p, the best control in a quadratic model of
 * that cost is anchor + D B* p. Bounds and a sparsity cost enter the model through a barrier, and
 * without them it is exact. All functions are collective.
 */
template <typename VectorType>
class ControlModel
{
public:
  using Path = Trajectory<VectorType>;

  /// Refers to its arguments. Throws ExcInput.
  ControlModel(const SpaceTime<VectorType> &nodes, const SummedObjective<VectorType> &objective,
               const ControlSpace<VectorType> &space, const Constraints<VectorType> &constraints,
               const double least_curvature, Path &control, std::map<std::string, Path> &memory)
    : has_barrier(constraints.lower_bound || constraints.upper_bound ||
                  constraints.sparsity_cost > 0),
      control(control), nodes(nodes), objective(objective), space(space), constraints(constraints),
      memory(memory), costs{objective.convexity, constraints.sparsity_cost, least_curvature},
      scratch(make_vector(space.reinit_vector)), other(scratch), ones(scratch)
  {
    fill(ones, 1);
    if (objective.control.value)
      find_slopes();
    if (has_barrier)
      anchors = factors = control;
    else if (objective.control.value)
      (anchors = slopes) *= -1 / costs.convexity;
  }

  /// The integral of 1 over the control's domain and over time.
  double measure() const { return nodes.duration() * space.inner_product(ones, ones); }

  /// Moves the control inside its bounds, by about @p margin. @p energy is the sum of all products.
  void start_barrier(const double margin, const double energy)
  {
    for (const double sign : signs())
      for (const char *kind : kinds)
        memory[name_of(kind, sign)] = control;
    const double mu = energy / measure();
    for_each_part([&](const TimePoint &point, const unsigned int b, const barrier::Part &part)
                  { barrier::start(part, entries(control[point], b), margin, mu); });
    round(HUGE_VAL, false, control);
  }

  /// The mean of multiplier times distance, over all bounds.
  double mean_product()
  {
    double count = 0;
    const double products = nodes.integrate(
      [&](const TimePoint &point)
      {
        fill(scratch, 0);
        fill(other, 0);
        for_each_part_at(point,
                         [&](const TimePoint &, const unsigned int b, const barrier::Part &part)
                         { barrier::count(part, entries(scratch, b), entries(other, b)); });
        count += nodes.weight(point) * space.inner_product(scratch, ones);
        return space.inner_product(other, ones);
      });
    count = sum_over(nodes.grid.communicator().time(), count);
    return count > 0 ? products / count : 0;
  }

  /// Sets the anchors and the factors for the barrier @p mu.
  void linearize(const double mu)
  {
    if (!has_barrier)
      return;
    clear(anchors);
    clear(factors);
    for_each_part(
      [&](const TimePoint &point, const unsigned int b, const barrier::Part &part)
      { barrier::add_model(part, mu, entries(anchors[point], b), entries(factors[point], b)); });
    if (slopes.n_nodes() > 0)
      for_each_entry([](double &anchor, const double d, const double slope)
                     { anchor -= d * slope; },
                     anchors, factors, slopes);
  }

  /// Goes to the model's best control for @p p, as far as the bounds allow.
  void advance(const Path &p, const double mu)
  {
    for (const TimePoint &point : nodes.points)
    {
      find_pull(point, p[point]);
      VectorType &u = control[point];
      assign(u, has_barrier ? 0 : 1 / costs.convexity, scratch, 0, scratch);
      if (has_barrier)
        for_each_part_at(point,
                         [&](const TimePoint &, const unsigned int b, const barrier::Part &part)
                         { barrier::advance(part, mu, entries(scratch, b), entries(u, b)); });
    }
  }

  /// Sets @p result to the control, with the entries on their bounds that the barrier keeps near.
  void round(const double curvature, const bool holds_them, Path &result)
  {
    clear(result);
    for_each_part(
      [&](const TimePoint &point, const unsigned int b, const barrier::Part &part)
      { barrier::add_rounded(part, curvature, holds_them, entries(result[point], b)); });
  }

  double square(const Path &u) const
  {
    return nodes.integrate([&](const TimePoint &at) { return space.inner_product(u[at], u[at]); });
  }

  double cost(const Path &u)
  {
    return nodes.integrate(
      [&](const TimePoint &point)
      {
        double sum = objective.control_cost * space.inner_product(u[point], u[point]) / 2;
        if (objective.control.value)
          sum += objective.control.value(point, u[point]);
        if (costs.sparsity == 0)
          return sum;
        for_each_entry([](double &size, const double x) { size = std::abs(x); }, scratch, u[point]);
        return sum + costs.sparsity * space.inner_product(scratch, ones);
      });
  }

  /// The control's share of the duality gap: what the best one for @p p would gain.
  double excess(const Path &p)
  {
    return nodes.integrate(
      [&](const TimePoint &point)
      {
        find_pull(point, p[point]);
        if (!has_barrier)
        {
          assign(scratch, 1 / costs.convexity, scratch, -1, control[point]);
          return costs.convexity * space.inner_product(scratch, scratch) / 2;
        }
        for (unsigned int b = 0; b < block_count(scratch); ++b)
          barrier::excess(costs, bound(constraints.lower_bound, point, b),
                          bound(constraints.upper_bound, point, b), entries(control[point], b),
                          entries(scratch, b), entry_count(scratch, b));
        return space.inner_product(scratch, ones);
      });
  }

  const bool has_barrier;
  Path &control;
  /// Anchors that are empty are 0. Without a barrier, D is the inverse of the convexity.
  Path anchors, factors;

private:
  static constexpr std::array<const char *, 3> kinds = {"part", "lower multiplier",
                                                        "upper multiplier"};

  static std::string name_of(const char *kind, const double sign)
  {
    return text(kind, sign > 0 ? " +" : " -");
  }

  static void clear(Path &path)
  {
    for (VectorType &vector : path)
      fill(vector, 0);
  }

  static const double *bound(const std::optional<Path> &path, const TimePoint &point,
                             const unsigned int block)
  {
    return path ? entries((*path)[point], block) : nullptr;
  }

  std::vector<double> signs() const
  {
    return costs.sparsity > 0 ? std::vector{1., -1.} : std::vector{1.};
  }

  using Visitor = std::function<void(const TimePoint &, unsigned int, const barrier::Part &)>;

  void for_each_part_at(const TimePoint &point, const Visitor &visit)
  {
    if (parts.empty())
      for (const double sign : signs())
        for (const char *kind : kinds)
          parts.push_back(&memory.at(name_of(kind, sign)));
    for (std::size_t k = 0; k < parts.size(); k += kinds.size())
      for (unsigned int b = 0; b < block_count(scratch); ++b)
        visit(point, b,
              {costs, k == 0 ? 1. : -1., entry_count(scratch, b),
               bound(constraints.lower_bound, point, b), bound(constraints.upper_bound, point, b),
               entries((*parts[k])[point], b), entries((*parts[k + 1])[point], b),
               entries((*parts[k + 2])[point], b)});
  }

  void for_each_part(const Visitor &visit)
  {
    for (const TimePoint &point : nodes.points)
      for_each_part_at(point, visit);
  }

  /// Leaves B* p, less the gradient of the control terms at 0, in the scratch vector.
  void find_pull(const TimePoint &point, const VectorType &p)
  {
    space.adjoint_action(point, p, scratch);
    if (slopes.n_nodes() > 0)
      assign(scratch, 1, scratch, -1, slopes[point]);
  }

  void find_slopes()
  {
    slopes = control;
    const double curvature = costs.convexity - objective.control_cost;
    bool is_quadratic = true;
    for (const TimePoint &point : nodes.points)
    {
      fill(other, 0);
      objective.control.gradient(point, other, slopes[point]);
      // A step of about the slope's own size does not drown in its rounding.
      const double slope = space.inner_product(slopes[point], slopes[point]);
      const double unit = space.inner_product(ones, ones);
      const double step = curvature > 0 && slope > 0 ? std::sqrt(slope / unit) / curvature : 1;
      fill(other, step);
      objective.control.gradient(point, other, scratch);
      assign(scratch, 1, scratch, -1, slopes[point]);
      assign(scratch, 1, scratch, -curvature, other);
      const double error = space.inner_product(scratch, scratch);
      is_quadratic =
        is_quadratic && error <= 1e-20 * (slope + curvature * curvature * step * step * unit);
    }
    AssertThrow(!on_any_rank(nodes.all(), !is_quadratic),
                ExcInput("AllAtOnce takes only control terms whose Hessian is their convexity."));
  }

  const SpaceTime<VectorType> &nodes;
  const SummedObjective<VectorType> &objective;
  const ControlSpace<VectorType> &space;
  const Constraints<VectorType> &constraints;
  std::map<std::string, Path> &memory;
  const barrier::Costs costs;
  /// For each sign, one of each kind.
  std::vector<Path *> parts;
  Path slopes;
  VectorType scratch, other, ones;
};
} // namespace pintoc::internal
