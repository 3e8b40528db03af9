#include "space/node_solves.h"

#include <pintoc/internal/equation/dual_norm.h>
#include <pintoc/internal/step/simplified_newton.h>

namespace pintoc::internal
{
namespace
{
class NodeIteration
{
  using Vector = DistributedVector;

public:
  /// Computes F(y), or a product with its Jacobian.
  using Force = std::function<void(const Vector &y, Vector &result)>;

  NodeIteration(const Equation<Vector> &equation, MPI_Comm space,
                std::function<void(const TimePoint &, const Vector &)> freeze)
    : equation(equation), freeze(std::move(freeze)), norm(equation, space),
      newton(space, this->freeze ? equation.direct.freezing_cost : HUGE_VAL),
      iterate(make_vectors(1, equation.reinit_vector)), residual(iterate[0]), term(residual)
  {
  }

  /// Solves M y - gamma force(y) = rhs. A linear force has the @p state that it belongs to.
  void solve(const TimePoint &point, const Vector *state,
             const DirectSolves<Vector>::Solve &approximate, const Force &force, const double gamma,
             const Vector &rhs, Vector &y, const double tolerance)
  {
    assign(iterate[0], y);
    newton.begin(state != nullptr || !equation.linearization.depends_on_state,
                 [&] { freeze(point, state != nullptr ? *state : iterate[0]); });
    const std::function<void()> correct = [&]
    {
      approximate(gamma, residual, term, 1e-2);
      iterate[0] += residual;
    };
    constexpr unsigned int max_iterations = 200;
    for (unsigned int iteration = 0;; ++iteration)
    {
      force(iterate[0], term);
      times_mass(equation.apply_mass, iterate[0], residual);
      residual.sadd(-1, gamma, term);
      residual += rhs;
      const double size = norm(residual);
      if (std::isfinite(size) &&
          (size == 0 || (iteration > 0 && (size <= tolerance || newton.is_in_rounding(0)))))
        return assign(y, iterate[0]);
      if (iteration == max_iterations ||
          !newton.advance(iterate, std::isfinite(size) ? correct : nullptr))
        break;
    }
    newton.restore_best(iterate);
    const std::string fault =
      state == nullptr && equation.find_fault ? equation.find_fault(point, iterate[0]) : "";
    throw ExcSolveFailed(fault.empty() ? "its Newton iteration does not converge"
                                       : fault.substr(0, fault.size() - 1));
  }

  const Equation<Vector> equation;

private:
  const std::function<void(const TimePoint &, const Vector &)> freeze;
  const DualNorm<Vector> norm;
  SimplifiedNewton<Vector> newton;
  std::vector<Vector> iterate;
  Vector residual, term;
};
} // namespace

void add_node_solves(
  Equation<DistributedVector> &equation, MPI_Comm space,
  const std::function<void(const TimePoint &, const DistributedVector &)> &freeze)
{
  using Vector = DistributedVector;
  const auto nodes = std::make_shared<NodeIteration>(equation, space, freeze);
  equation.solve_implicit = [nodes](const TimePoint &point, const double gamma, const Vector &rhs,
                                    Vector &y, const double tolerance)
  {
    const Equation<Vector> &given = nodes->equation;
    if (point.on_finest_level && given.direct.impose_dirichlet_values)
      given.direct.impose_dirichlet_values(point, y);
    const auto force = [&](const Vector &x, Vector &result)
    { given.implicit_function(point, x, result); };
    nodes->solve(point, nullptr, given.direct.solve, force, gamma, rhs, y, tolerance);
  };
  const auto linear_solve = [nodes](const Linearization<Vector>::Product &product,
                                    const DirectSolves<Vector>::Solve &approximate)
  {
    return [=](const TimePoint &point, const Vector &state, const double gamma, const Vector &rhs,
               Vector &p, const double tolerance)
    {
      if (const auto &clear = nodes->equation.direct.clear_dirichlet_entries;
          point.on_finest_level && clear)
        clear(p);
      const auto force = [&](const Vector &x, Vector &result) { product(point, state, x, result); };
      nodes->solve(point, &state, approximate, force, gamma, rhs, p, tolerance);
    };
  };
  Linearization<Vector> &linearization = equation.linearization;
  linearization.solve = linear_solve(linearization.implicit_product, equation.direct.solve);
  linearization.solve_transposed =
    linear_solve(linearization.implicit_transposed, equation.direct.solve_transposed);
}
} // namespace pintoc::internal
