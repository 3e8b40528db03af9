#include "driver/controls/fit_kinds.h"

namespace pintoc::internal
{
namespace
{
class ParameterKind : public FitKind
{
  void add_parameters(PluginParameters &parameters) override
  {
    parameters.add("Parameters", list,
                   "For parameters: the Problem/Constants that are unknown, as in k, h. Their "
                   "values there are the first guess.");
  }

  void check() const override
  {
    require(!names().empty(), "Control/Parameters");
    constexpr std::size_t max_parameters = 200;
    AssertThrow(names().size() <= max_parameters,
                ExcInput(text("Control/Parameters: there may be at most ", max_parameters, ".")));
  }

  bool reads(const std::string &parameter) const override
  {
    if (starts_with_one_of(parameter, {"Control/", "Optimizer/"}))
      return starts_with_one_of(parameter,
                                {"Control/Type", "Control/Parameters", "Control/Lower bound",
                                 "Control/Upper bound", "Optimizer/Maximum iterations",
                                 "Optimizer/Gradient tolerance", "Optimizer/Formulation"});
    return FitKind::reads(parameter) &&
           !starts_with_one_of(parameter, {"Objective/Smoothness", "Objective/Sparsity",
                                           "Objective/Regularization", "Objective/Deviation"});
  }

  std::unique_ptr<Actuator> make(const Discretization & /*space*/,
                                 const ControlRequest & /*request*/) const override
  {
    return nullptr;
  }

  std::unique_ptr<Fit> make_fit(const FitProblem &problem) const override
  {
    return make_parameter_fit(problem, names());
  }

  double size(double /*unknowns*/, unsigned int /*dimension*/) const override { return 0; }
  unsigned int n_further_models() const override { return 2 * names().size() + 1; }
  bool enters_linearly() const override { return false; }
  bool is_a_field() const override { return false; }

  std::vector<std::string> names() const
  {
    return list.find(';') == std::string::npos ? split(list, ',') : list_items(list);
  }

  std::string list;
};

const Registration<ControlKind, ParameterKind>
  parameter_control("parameters", "the constants that Parameters names, wherever they appear.");
} // namespace
} // namespace pintoc::internal
