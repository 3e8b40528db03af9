#pragma once

#include <pintoc/internal/control/all_at_once/space_time.h>
#include <pintoc/internal/optimization/entrywise.h>

namespace pintoc::internal
{
/**
 * The load C p = B D B* p + lumped p / rho with which a node answers an adjoint p. The first part
 * comes from the control, whose cost has the inverse Hessian D. The second is a source that stands
 * in where the control cannot act, and rho is its penalty. Both C and its inverse are local in
 * time.
 */
template <typename VectorType>
class Compliance
{
public:
  /// Collective. B is a mass matrix if @p is_mass, and @p strength is about its square. Refers to
  /// the others.
  Compliance(const SpaceTime<VectorType> &nodes, const ControlSpace<VectorType> &controls,
             const bool is_mass, const double strength)
    : nodes(nodes), map(nodes.map), controls(controls), strength(strength),
      control(make_vector(controls.reinit_vector)), dual(nodes.vector()),
      kind(is_mass            ? Kind::mass
           : acts_pointwise() ? Kind::points
                              : Kind::general)
  {
    if (!controls.is_distributed)
      return;
    AssertThrow(controls.inverse_action, ExcMissingFunction("control.inverse_action"));
    times_mass(nodes.equation.apply_mass, map.one, dual);
    mass_ratio =
      controls.inner_product(map.one, map.one) / sum_over(nodes.space(), local_dot(map.one, dual));
  }

  /// Collective: whether the control alone can supply any load.
  bool reaches_everywhere()
  {
    if (kind != Kind::points)
      return kind == Kind::mass;
    bool has_gap = false;
    for (const TimePoint &point : nodes.points)
    {
      respond(point, map.one, nullptr, values);
      for (std::size_t i = 0; i < map.size(); ++i)
        has_gap = has_gap || (map.weights[i] > 0 && !(values[i] > 1e-6 * strength));
    }
    return !on_any_rank(nodes.all(), has_gap);
  }

  /// D is @p entry_factors, or without them @p common_factor. It refers to the former.
  void update(const double common_factor, const Trajectory<VectorType> *entry_factors,
              const double inverse_penalty)
  {
    const bool is_current = !densities.empty() && entry_factors == nullptr &&
                            common_factor == factor && inverse_penalty == slack;
    factor = common_factor;
    factors = entry_factors;
    slack = inverse_penalty;
    if (kind != Kind::points || is_current)
      return;
    densities.resize(nodes.points.size());
    for (const TimePoint &point : nodes.points)
    {
      PointArray &density = densities[nodes.index(point)];
      respond(point, map.one, factors ? &(*factors)[point] : nullptr, density);
      for (double &value : density)
        value = std::max(0., value) * (factors ? 1 : factor) + slack;
    }
  }

  /// The pointwise part of C, if that is not the same everywhere.
  const PointArray *density(const TimePoint &point) const
  {
    return kind == Kind::points ? &densities[nodes.index(point)] : nullptr;
  }
  double uniform_density() const { return kind == Kind::mass ? factor * mass_ratio : slack; }

  /// @p result = D B* p
  void control_response(const TimePoint &point, const VectorType &p, VectorType &result) const
  {
    if (kind == Kind::mass)
      return assign(result, factor, p, 0, p);
    controls.adjoint_action(point, p, result);
    if (factors)
      for_each_entry([](double &x, const double d) { x *= d; }, result, (*factors)[point]);
    else
      assign(result, factor, result, 0, result);
  }

  void apply(const TimePoint &point, const VectorType &p, VectorType &load)
  {
    if (kind == Kind::points)
    {
      map.values(p, values);
      kernels::multiply(values.data(), 1, values.data(), density(point)->data(), map.size());
      return map.load(values.data(), load);
    }
    if (kind == Kind::mass && acts_as_identity())
      return assign(load, factor, p, 0, p);
    control_response(point, p, control);
    controls.action(point, control, load);
    if (slack == 0)
      return;
    map.times_lumped(p, dual);
    assign(load, 1, load, slack, dual);
  }

  void solve(const TimePoint &point, const VectorType &load, VectorType &p)
  {
    if (kind == Kind::general)
      return solve_in_control_space(point, load, p);
    if (kind == Kind::mass)
      return solve_with_mass(load, p);
    map.density(load, values);
    const PointArray &divisors = *density(point);
    for (std::size_t i = 0; i < map.size(); ++i)
      values[i] = map.weights[i] > 0 ? values[i] / divisors[i] : 0;
    map.function(values, p);
  }

private:
  enum class Kind
  {
    mass,
    points,
    general
  };

  bool acts_as_identity() const { return !nodes.equation.apply_mass && !controls.is_distributed; }

  /// The density of B d B* p, for factors d that default to 1.
  void respond(const TimePoint &point, const VectorType &p, const VectorType *d, PointArray &result)
  {
    controls.adjoint_action(point, p, control);
    if (d != nullptr)
      for_each_entry([](double &x, const double y) { x *= y; }, control, *d);
    controls.action(point, control, dual);
    map.density(dual, result);
  }

  /// Whether each entry of the control loads one point only, as a trial with uneven numbers shows.
  bool acts_pointwise()
  {
    if (!controls.pointwise)
      return false;
    double error = 0, size = 0;
    if (!nodes.points.empty())
    {
      const auto uneven = [count = rank_in(nodes.space()) + 0.5]() mutable
      { return 1 + std::fmod(++count * 0.6180339887, 1.); };
      VectorType d = control, p = dual;
      for_each_entry([next = std::function<double()>(uneven)](double &x) { x = next(); }, d);
      PointArray trial(map.size()), diagonal;
      std::generate(trial.rbegin(), trial.rend(), uneven);
      for (std::size_t i = 0; i < map.size(); ++i)
        trial[i] *= map.weights[i] > 0 ? 1 : 0;
      map.function(trial, p);
      respond(nodes.points.front(), map.one, &d, diagonal);
      respond(nodes.points.front(), p, &d, values);
      for (std::size_t i = 0; i < map.size(); ++i)
      {
        error = std::max(error, std::abs(values[i] - diagonal[i] * trial[i]));
        size = std::max(size, std::abs(values[i]));
      }
    }
    return max_over(nodes.all(), error) <= 1e-11 * max_over(nodes.all(), size);
  }

  /// Conjugate gradients down to rounding, on a system that is local in time and well conditioned.
  template <typename Matrix, typename Preconditioner, typename Product>
  static void solve_small(const Matrix &matrix, const Preconditioner &precondition,
                          const Product &product, const VectorType &right_side, VectorType &x,
                          std::vector<VectorType> &work)
  {
    work.resize(4, right_side);
    VectorType &residual = work[0], &z = work[1], &direction = work[2], &image = work[3];
    assign(residual, right_side);
    fill(x, 0);
    double previous = 0, goal = 0;
    for (unsigned int iteration = 0; iteration < 1000; ++iteration)
    {
      precondition(residual, z);
      const double square = product(residual, z);
      if (iteration == 0)
        goal = 1e-28 * square;
      if (!std::isfinite(square))
        return fill(x, square);
      if (square <= goal)
        return;
      assign(direction, 1, z, iteration == 0 ? 0 : square / previous, direction);
      matrix(direction, image);
      const double step = square / product(direction, image);
      assign(x, 1, x, step, direction);
      assign(residual, 1, residual, -step, image);
      previous = square;
    }
  }

  void solve_with_mass(const VectorType &load, VectorType &p)
  {
    if (acts_as_identity())
      return assign(p, 1 / factor, load, 0, load);
    if (!std::isfinite(sum_over(nodes.space(), local_dot(load, load))))
      return fill(p, std::numeric_limits<double>::quiet_NaN());
    if (controls.inverse_action)
      controls.inverse_action(load, p);
    else
      solve_small(
        nodes.equation.apply_mass,
        [&](const VectorType &residual, VectorType &z) { map.over_lumped(residual, z); },
        [&](const VectorType &a, const VectorType &b)
        { return sum_over(nodes.space(), local_dot(a, b)); },
        load, p, work);
    assign(p, 1 / factor, p, 0, p);
  }

  /// Woodbury's formula, for the unknown D^(-1/2) times the control that takes up the load.
  void solve_in_control_space(const TimePoint &point, const VectorType &load, VectorType &p)
  {
    if (roots.empty())
      roots.assign(3, control);
    VectorType &root = roots[0], &right_side = roots[1], &x = roots[2];
    if (factors)
      for_each_entry([](double &r, const double d) { r = std::sqrt(d); }, root, (*factors)[point]);
    else
      fill(root, std::sqrt(factor));
    const auto to_control = [&](const VectorType &source, VectorType &result)
    {
      map.over_lumped(source, p);
      controls.adjoint_action(point, p, result);
      for_each_entry([](double &y, const double r) { y *= r; }, result, root);
    };
    const auto to_load = [&](const VectorType &scaled)
    {
      for_each_entry([](double &u, const double y, const double r) { u = y * r; }, control, scaled,
                     root);
      controls.action(point, control, dual);
    };
    to_control(load, right_side);
    solve_small(
      [&](const VectorType &direction, VectorType &image)
      {
        to_load(direction);
        to_control(dual, image);
        assign(image, 1, image, slack, direction);
      },
      [&](const VectorType &residual, VectorType &z)
      {
        for_each_entry([&](double &y, const double r, const double d)
                       { y = r / (slack + strength * d * d); },
                       z, residual, root);
      },
      controls.inner_product, right_side, x, work);
    to_load(x);
    assign(dual, 1 / slack, load, -1 / slack, dual);
    map.over_lumped(dual, p);
  }

  const SpaceTime<VectorType> &nodes;
  const PointMap<VectorType> &map;
  const ControlSpace<VectorType> &controls;
  const double strength;
  VectorType control, dual;
  PointArray values;
  const Kind kind;
  double factor = 0, slack = 0;

  /// For Kind::mass: about B over M.
  double mass_ratio = 1;
  const Trajectory<VectorType> *factors = nullptr;
  std::vector<PointArray> densities;
  std::vector<VectorType> work, roots;
};
} // namespace pintoc::internal
