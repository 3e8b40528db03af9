#pragma once

#include <pintoc/internal/control/all_at_once/barrier_entries.h>
#include <pintoc/internal/control/all_at_once/state_ranges.h>

namespace pintoc::internal
{
/**
 * A primal-dual interior-point method for bounds on the state. An upper bound b becomes
 * y + s - b = dz / gamma, with a positive slack s, and the step dz of its multiplier z. So the
 * state need not keep the bound on the way. Newton's method for s z = mu gives
 *
 *     z + dz = z + theta (y - b + mu / z),   theta = 1 / (s / z + 1 / gamma),
 *
 * which is the derivative of a quadratic term that joins the objective.
 */
template <typename VectorType>
class StateBarrier
{
public:
  using Path = Trajectory<VectorType>;

  /// Refers to its arguments.
  StateBarrier(const SpaceTime<VectorType> &nodes, const StateRanges<VectorType> &given,
               const Constraints<VectorType> &constraints)
    : nodes(nodes), map(nodes.map), given(given),
      curvatures(nodes.points.size(), PointArray(map.size())), centres(curvatures),
      multipliers(curvatures), scratch(nodes.vector())
  {
    if (constraints.state_lower_bound)
      sides.push_back({"lower", -1, curvatures, curvatures});
    if (constraints.state_upper_bound)
      sides.push_back({"upper", 1, curvatures, curvatures});
    count = sum(nullptr, [](const Entry &) { return 1.; });
  }

  /// Collective: the bounds give way as far as they may for @p y.
  void fit_give(const Path &y)
  {
    const Violation violation = given.violation(y);
    for (Side &side : sides)
      side.give = side.sign > 0 ? violation.upper_give : violation.lower_give;
  }

  /// Collective: the integral of the square of the violation.
  double violation_square(const Path &y)
  {
    return sum(&y, [](const Entry &entry) { return std::pow(std::max(0., entry.excess), 2); });
  }

  /// Collective: no slack is below @p margin, and all products add up to @p energy.
  void start(const Path &y, const double margin, const double energy)
  {
    sum(&y,
        [&](const Entry &entry)
        {
          entry.slack = std::max(-entry.excess, margin);
          return entry.multiplier = energy / (count * entry.slack);
        });
  }

  /// Collective: the integral of s z.
  double complementarity()
  {
    return sum(nullptr, [](const Entry &entry) { return entry.slack * entry.multiplier; });
  }

  /// Sets up the quadratic term, for products that are to add up to @p energy.
  void linearize(const double energy, const double penalty)
  {
    mu = energy / count;
    gamma = penalty;
    for (std::vector<PointArray> *arrays : {&curvatures, &centres})
      for (PointArray &array : *arrays)
        std::fill(array.begin(), array.end(), 0.);
    for_each_entry(nullptr,
                   [&](const Entry &entry)
                   {
                     const double theta = theta_of(entry), z = entry.multiplier;
                     double &curvature = curvatures[entry.node][entry.point];
                     double &centre = centres[entry.node][entry.point];
                     const double own = entry.bound - entry.sign * (mu / z + z / theta);
                     curvature += theta;
                     centre += theta / curvature * (own - centre);
                     return 0.;
                   });
  }

  /// This rank's share of that term at one node. It keeps the derivative for the functions below.
  double evaluate(const TimePoint &point, const VectorType &y)
  {
    const std::size_t k = nodes.index(point);
    map.values(y, values);
    double term = 0;
    for (std::size_t i = 0; i < map.size(); ++i)
    {
      multipliers[k][i] = curvatures[k][i] * (values[i] - centres[k][i]);
      term += map.weights[i] * multipliers[k][i] * (values[i] - centres[k][i]);
    }
    return term / 2;
  }

  void add_derivative(const TimePoint &point, VectorType &dual)
  {
    map.load(multipliers[nodes.index(point)].data(), scratch);
    assign(dual, 1, dual, 1, scratch);
  }

  const PointArray &curvature(const TimePoint &point) const
  {
    return curvatures[nodes.index(point)];
  }

  void add_hessian_product(const TimePoint &point, const VectorType &direction, VectorType &dual)
  {
    map.values(direction, values);
    kernels::multiply(values.data(), 1, values.data(), curvature(point).data(), map.size());
    map.load(values.data(), scratch);
    assign(dual, 1, dual, 1, scratch);
  }

  /// Collective: the bounds' share of the duality gap, with the multipliers of evaluate().
  double excess(const Path &y)
  {
    return sum(&y,
               [&](const Entry &entry)
               {
                 const double z = entry.multiplier + multiplier_step(entry);
                 return std::abs(z * entry.excess) + (z < 0 ? z * z / theta_of(entry) : 0);
               });
  }

  /// Collective: the slacks and multipliers follow @p y. Returns the integral of dz^2 / gamma.
  double advance(const Path &y)
  {
    return sum(&y,
               [&](const Entry &entry)
               {
                 const double step = multiplier_step(entry);
                 entry.slack =
                   barrier::kept_positive(entry.slack, step / gamma - entry.excess - entry.slack);
                 entry.multiplier =
                   std::max(barrier::kept_positive(entry.multiplier, step), mu / entry.slack);
                 return step * step / gamma;
               });
  }

  /**
   * Replaces the Subproblem's @p gradient by the multipliers. Where the term is much stiffer than
   * @p other_curvature, a tiny error in y shows in its derivative, and as much in the gradient. So
   * there the difference of the two is taken, which is what the adjoint equation asks for.
   */
  void find_multipliers(Path &gradient, const double other_curvature)
  {
    for (const TimePoint &point : nodes.points)
    {
      const std::size_t k = nodes.index(point);
      map.density(gradient[point], values);
      for (std::size_t i = 0; i < map.size(); ++i)
      {
        double sign = 0;
        for (const Side &side : sides)
          if (std::isfinite(bound_of(side, k)[i]))
            sign += side.sign * side.multipliers[k][i];
        const double theta = curvatures[k][i];
        const double z = multipliers[k][i] - theta / (theta + other_curvature) * values[i];
        values[i] = sign > 0 ? std::max(0., z) : std::min(0., z);
      }
      map.function(values, gradient[point]);
    }
  }

  /// The numbers span many digits, which a transform would lose. So it gets their logarithms.
  void save(std::map<std::string, Path> &memory)
  {
    // A rank without steps has the same names.
    for (const Side &side : sides)
      for (const char *kind : {" slack", " multiplier"})
        nodes.sized(memory[side.name + kind]);
    for_each_array(
      [&](const std::string &name, const TimePoint &point, const PointArray &array)
      {
        values.resize(map.size());
        std::transform(array.begin(), array.end(), values.begin(),
                       [](const double x) { return x > 0 ? std::log(x) : 0; });
        map.function(values, memory[name][point]);
      });
  }

  void load(const std::map<std::string, Path> &memory)
  {
    for_each_array(
      [&](const std::string &name, const TimePoint &point, PointArray &array)
      {
        map.values(memory.at(name)[point], values);
        std::transform(values.begin(), values.end(), array.begin(),
                       [](const double x) { return std::exp(x); });
      });
  }

  /// The integral of the number of finite bounds at the free points.
  double count = 0;

private:
  struct Side
  {
    std::string name;
    double sign;
    std::vector<PointArray> slacks, multipliers;
    double give = 0;
  };

  /// One bound at one point. The excess is by how much the state passes it.
  struct Entry
  {
    std::size_t node, point;
    double sign, bound, excess;
    double &slack, &multiplier;
  };

  const PointArray &bound_of(const Side &side, const std::size_t node) const
  {
    return side.sign > 0 ? given.ranges[node].upper : given.ranges[node].lower;
  }

  double theta_of(const Entry &entry) const
  {
    return 1 / (entry.slack / entry.multiplier + 1 / gamma);
  }
  double multiplier_step(const Entry &entry) const
  {
    return theta_of(entry) * (entry.excess + mu / entry.multiplier);
  }

  /// Returns this rank's share of the integral of what @p visit returns. @p y may be null.
  template <typename Visitor>
  double for_each_entry(const Path *y, const Visitor &visit)
  {
    double integral = 0;
    values.resize(map.size());
    for (const TimePoint &point : nodes.points)
    {
      const std::size_t k = nodes.index(point);
      if (y != nullptr)
        map.values((*y)[point], values);
      double at_node = 0;
      for (Side &side : sides)
      {
        const PointArray &bounds = bound_of(side, k);
        for (std::size_t i = 0; i < map.size(); ++i)
          if (const double bound = bounds[i] + side.sign * side.give;
              map.weights[i] > 0 && std::isfinite(bound))
            at_node +=
              map.weights[i] * visit(Entry{k, i, side.sign, bound, side.sign * (values[i] - bound),
                                           side.slacks[k][i], side.multipliers[k][i]});
      }
      integral += nodes.weight(point) * at_node;
    }
    return integral;
  }

  template <typename Visitor>
  double sum(const Path *y, const Visitor &visit)
  {
    return sum_over(nodes.all(), for_each_entry(y, visit));
  }

  template <typename Visitor>
  void for_each_array(const Visitor &visit)
  {
    for (Side &side : sides)
      for (const TimePoint &point : nodes.points)
      {
        visit(side.name + " slack", point, side.slacks[nodes.index(point)]);
        visit(side.name + " multiplier", point, side.multipliers[nodes.index(point)]);
      }
  }

  const SpaceTime<VectorType> &nodes;
  const PointMap<VectorType> &map;
  const StateRanges<VectorType> &given;
  std::vector<Side> sides;
  /// The term of both sides together is curvature (y - centre)^2 / 2. Its derivative is the last.
  std::vector<PointArray> curvatures, centres, multipliers;
  double mu = 0, gamma = 0;
  VectorType scratch;
  PointArray values;
};
} // namespace pintoc::internal
