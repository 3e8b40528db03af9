#include <pintoc/optimization/optimizer.h>

#include "base/parameters.h"

namespace pintoc
{
void OptimizerSettings::add_parameters(dealii::ParameterHandler &prm)
{
  internal::add_selection(
    prm, "Method", method,
    {{"steepest descent", DescentMethod::steepest_descent},
     {"fletcher-reeves", DescentMethod::fletcher_reeves},
     {"polak-ribiere", DescentMethod::polak_ribiere},
     {"dai-yuan", DescentMethod::dai_yuan}},
    "Steepest descent, or one of three nonlinear conjugate gradient methods.");
  internal::add_selection(prm, "Line search", line_search,
                          {{"automatic", LineSearch::automatic},
                           {"armijo", LineSearch::armijo},
                           {"strong wolfe", LineSearch::strong_wolfe}},
                          "armijo starts from step 1 and halves it; strong wolfe interpolates. "
                          "automatic takes the first for steepest descent, otherwise the second.");
  prm.add_parameter("Maximum iterations", max_iterations,
                    "The most updates of the control. 0 evaluates the objective and its gradient "
                    "at the initial guess.",
                    dealii::Patterns::Integer(0));
  internal::add_number(prm, "Gradient tolerance", gradient_tolerance,
                       internal::nonnegative_number(),
                       "Stop when the gradient's norm has fallen by this factor.");
}
} // namespace pintoc
