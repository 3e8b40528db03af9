#include <pintoc/optimization/optimizer.h>

#include "base/parameters.h"
#include "base/refusals.h"

namespace pintoc
{
void OptimizerSettings::add_parameters(dealii::ParameterHandler &prm)
{
  internal::add_selection(
    prm, "Method", method,
    {{"steepest descent", DescentMethod::steepest_descent},
     {"fletcher-reeves", DescentMethod::fletcher_reeves},
     {"polak-ribiere", DescentMethod::polak_ribiere},
     {"dai-yuan", DescentMethod::dai_yuan},
     {"lbfgs", DescentMethod::lbfgs},
     {"newton-cg", DescentMethod::newton_cg},
     {"low rank", DescentMethod::low_rank}},
    "Steepest descent, three nonlinear conjugate gradient methods, "
    "limited-memory BFGS, Newton's method with conjugate gradients, or a model that "
    "knows the costs and learns the misfit, which is the default for most fits.");
  internal::add_selection(prm, "Line search", line_search,
                          {{"automatic", LineSearch::automatic},
                           {"armijo", LineSearch::armijo},
                           {"strong wolfe", LineSearch::strong_wolfe}},
                          "armijo starts from step 1 and halves it; strong wolfe interpolates. "
                          "automatic takes the first for steepest descent, but from a step in the "
                          "problem's own units, and otherwise the second.");
  prm.add_parameter("Maximum iterations", max_iterations,
                    "The most updates of the control in one minimization. 0 evaluates the "
                    "objective and its gradient "
                    "at the initial guess.",
                    dealii::Patterns::Integer(0));
  internal::add_number(
    prm, "Gradient tolerance", gradient_tolerance, internal::nonnegative_number(),
    "The norm of the (projected) gradient must fall by this factor. The run then goes on until J "
    "is shown to be within 1e-6 of its minimum, unless the factor is above 1e-3.");
  internal::add_selection(
    prm, "Inexact solves", inexact_solves, {{"true", true}, {"false", false}},
    "Solve only as accurately as the current gradient needs. The last evaluation "
    "goes to the full tolerance.");
  prm.add_parameter("L-BFGS memory", lbfgs_memory,
                    "For lbfgs and low rank: the updates that they remember. Each takes two or "
                    "three copies of the control.",
                    dealii::Patterns::Integer(1, 1000));
  internal::add_selection(
    prm, "Hessian", hessian, {{"exact", Hessian::exact}, {"gauss-newton", Hessian::gauss_newton}},
    "For newton-cg. gauss-newton leaves out the reaction's second derivative.");
  prm.add_parameter("Maximum CG iterations", max_cg_iterations,
                    "For newton-cg: the most Hessian products for one update.",
                    dealii::Patterns::Integer(1));
}

void OptimizerSettings::check() const
{
  const OptimizerSettings plain;
  const auto belongs_to = [&](const DescentMethod owner, const std::string &owner_name,
                              const std::string &name, const bool changed)
  {
    internal::refuse_unused(changed && method != owner, "OptimizerSettings::" + name,
                            "OptimizerSettings::method", "is not DescentMethod::" + owner_name);
  };
  belongs_to(DescentMethod::lbfgs, "lbfgs", "lbfgs_memory",
             lbfgs_memory != plain.lbfgs_memory && method != DescentMethod::low_rank);
  belongs_to(DescentMethod::newton_cg, "newton_cg", "hessian", hessian != plain.hessian);
  belongs_to(DescentMethod::newton_cg, "newton_cg", "max_cg_iterations",
             max_cg_iterations != plain.max_cg_iterations);
  AssertThrow(lbfgs_memory > 0,
              ExcInput("OptimizerSettings::lbfgs_memory: it must be at least 1."));
  AssertThrow(max_cg_iterations > 0,
              ExcInput("OptimizerSettings::max_cg_iterations: it must be at least 1."));
}
} // namespace pintoc
