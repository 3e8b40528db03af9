#include "driver/problem/term_context.h"

namespace pintoc::internal
{
namespace
{
/// (rho / 2) times the integral of |u - u_n|^2 over time, which keeps the control near a known one.
class DeviationTerm : public ObjectiveTerm
{
  void add_parameters(PluginParameters &parameters) override
  {
    parameters.add("Deviation cost", cost,
                   "rho in a further term rho/2 int |u - u_n|^2 dt, which keeps the control near "
                   "the Nominal control.",
                   nonnegative_number());
    parameters.add("Nominal control", nominal,
                   "u_n, as an expression in space and time, or a list as for Control/Exact.");
  }

  void check() const override
  {
    refuse_unused(cost == 0 && nominal != "0", "Objective/Nominal control",
                  "Objective/Deviation cost", "is 0");
  }

  bool is_active() const override { return cost > 0; }

  /// The nominal control, and the copy of the control that any control term takes.
  Size size() const override { return {0, 2}; }

  Objective<DistributedVector> make(const TermContext &context) const override
  {
    using Values = DistributedVector;
    const NodalData known = context.control_data("Objective/Nominal control", nominal);
    ControlTerm<Values> term;
    term.value = [rho = cost, known, inner_product = context.controls.inner_product,
                  deviation = make_vector(context.controls.reinit_vector)](const TimePoint &point,
                                                                           const Values &u) mutable
    {
      assign(deviation, 1, u, -1, known(point));
      return rho / 2 * inner_product(deviation, deviation);
    };
    term.gradient = [rho = cost, known](const TimePoint &point, const Values &u, Values &result)
    { assign(result, rho, u, -rho, known(point)); };
    term.hessian = [rho = cost](const TimePoint &, const Values &, const Values &v, Values &result)
    { assign(result, rho, v, 0, v); };
    term.convexity = cost;

    Objective<Values> objective;
    objective.control_terms = {term};
    return objective;
  }

  double cost = 0;
  std::string nominal = "0";
};

const Registration<ObjectiveTerm, DeviationTerm> deviation_term("deviation");
} // namespace
} // namespace pintoc::internal
