#include <pintoc/space/unknowns.h>

#include "space/extent.h"
#include "space/unknown_values.h"

namespace pintoc
{
namespace
{
/// With the stiffness matrix K and the weights W, the Hessian of the term is cost W^-1 K.
class Smoothness
{
  using Vector = DistributedVector;

public:
  Smoothness(const Discretization &space, const std::vector<double> &weights, const double cost)
    : values(space, weights), cost(cost),
      least_shift(1e-4 * cost / std::pow(internal::diameter_of(space), 2))
  {
    const std::vector<double> all = space.point_weights(ScalarField::constant(1));
    const auto covers = [&](const std::vector<double> &other)
    {
      const auto alike = [](const double a, const double b) { return (a > 0) == (b > 0); };
      return !internal::on_any_rank(
        space.communicator().space(),
        !std::equal(weights.begin(), weights.end(), other.begin(), alike));
    };
    const bool is_inside = covers(without_dirichlet_points(space, weights));
    diffusion = space.plain_diffusion(is_inside);
    is_whole = covers(is_inside ? without_dirichlet_points(space, all) : all);
    function = dual = internal::make_vector(diffusion.reinit_vector);
  }

  double value(const Vector &u)
  {
    diffuse(u);
    return -cost * (function * dual) / 2;
  }

  void apply(const Vector &u, Vector &result)
  {
    diffuse(u);
    values.from_dual(dual, result);
    result *= -cost;
  }

  /// Without a shift, the term does not see a constant. It then gets that of a very long wave.
  void solve(const double given_shift, Vector &vector)
  {
    const double shift = given_shift > 0 ? given_shift : least_shift;
    if (is_whole)
      return solve_on_domain(shift, vector);
    // On a part of the domain, that solve only serves to precondition conjugate gradients.
    Vector residual = vector, preconditioned = vector, direction = vector, image = vector;
    vector = 0;
    double previous = 0, goal = 0;
    for (unsigned int iteration = 0; iteration < 1000; ++iteration)
    {
      solve_on_domain(shift, preconditioned = residual);
      const double square = product(residual, preconditioned);
      goal = iteration == 0 ? 1e-16 * square : goal;
      if (!(square > goal))
        return;
      direction.sadd(iteration == 0 ? 0 : square / previous, 1, preconditioned);
      apply(direction, image);
      image.add(shift, direction);
      const double step = square / product(direction, image);
      vector.add(step, direction);
      residual.add(-step, image);
      previous = square;
    }
  }

private:
  double product(const Vector &a, const Vector &b) const
  {
    return values.quadrature.integrate_product(a.begin(), b.begin());
  }

  /// Sets `function` to u, and `dual` to -K u.
  void diffuse(const Vector &u)
  {
    values.quadrature.extend(u.begin(), function);
    if (diffusion.implicit_diagonal)
      (dual = function).scale(*diffusion.implicit_diagonal);
    else
      diffusion.implicit_function({}, function, dual);
  }

  /// Applies (shift M + cost K)^-1 W, where M has the weights of the whole domain.
  void solve_on_domain(const double shift, Vector &vector)
  {
    internal::kernels::multiply(vector.begin(), 1 / (shift * values.space.point_volume()),
                                vector.begin(), values.quadrature.weights.data(),
                                vector.locally_owned_size());
    values.quadrature.extend(vector.begin(), dual);
    if (diffusion.implicit_diagonal)
      internal::kernels::solve_diagonal(dual.begin(), dual.begin(), cost / shift,
                                        diffusion.implicit_diagonal->begin(),
                                        dual.locally_owned_size());
    else
      diffusion.direct.solve(cost / shift, dual, function, 1e-10);
    values.quadrature.sample(dual, vector.begin());
  }

  const internal::UnknownValues values;
  const double cost, least_shift;
  Equation<Vector> diffusion;
  bool is_whole = false;
  Vector function, dual;
};
} // namespace

ControlTerm<DistributedVector>
smoothness_term(const Discretization &space, const std::vector<double> &weights, const double cost)
{
  using Vector = DistributedVector;
  AssertThrow(cost > 0 && std::isfinite(cost),
              ExcInput("smoothness_term() needs a positive, finite cost."));
  const auto smoothness = std::make_shared<Smoothness>(space, weights, cost);
  ControlTerm<Vector> term;
  term.value = [smoothness](const TimePoint &, const Vector &u) { return smoothness->value(u); };
  term.gradient = [smoothness](const TimePoint &, const Vector &u, Vector &result)
  { smoothness->apply(u, result); };
  term.hessian = [smoothness](const TimePoint &, const Vector &, const Vector &v, Vector &result)
  { smoothness->apply(v, result); };
  term.solve = [smoothness](const double shift, Vector &vector)
  { smoothness->solve(shift, vector); };
  return term;
}
} // namespace pintoc
