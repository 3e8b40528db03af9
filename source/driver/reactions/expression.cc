#include "driver/reactions/reaction_model.h"

#include "driver/settings/formula_lists.h"

namespace pintoc::internal
{
namespace
{
class TypedReaction : public ReactionModel
{
  void add_parameters(PluginParameters &parameters) override
  {
    parameters.add(
      "Expression", expression,
      "For expression: f in the variable 'state'. It may also use space, time and material.");
    parameters.add("Derivative", derivative,
                   "For expression, optional: the derivative of a single f with respect to "
                   "'state', which is checked "
                   "against difference quotients. Without it, pintoc differentiates f itself.");
    parameters.add("Second derivative", second_derivative, "The same for the second derivative.");
  }

  Reaction make(const Vocabulary & /*vocabulary*/) const override { return {}; }

  std::vector<Coefficient> coefficients(const Vocabulary &vocabulary) const override
  {
    const std::string name = "Problem/Reaction/Expression";
    std::vector<Coefficient> result;
    for (const std::string &formula : by_component(name, list_items(expression), vocabulary))
      result.push_back(Expression(name, formula, vocabulary, true, result.size()).as_coefficient());

    Coefficient &f = result[0], *next = &f;
    for (const auto &[parameter, formula] :
         {std::pair{"Problem/Reaction/Derivative", derivative},
          {"Problem/Reaction/Second derivative", second_derivative}})
    {
      AssertThrow(
        formula.empty() || result.size() == 1,
        ExcInput(text(
          parameter, ": pintoc differentiates the reactions of a system itself. Leave it empty.")));
      if (!formula.empty())
        next->derivatives = {Expression(parameter, formula, vocabulary, true).as_coefficient()};
      if (!next->depends_on_state() && second_derivative.empty())
        break;
      next->derivatives.resize(result.size(), Coefficient::constant(0));
      next = &next->derivatives[0];
      f.depends_on_position = f.depends_on_position || next->depends_on_position;
      f.depends_on_material = f.depends_on_material || next->depends_on_material;
    }
    return result;
  }

  std::optional<std::array<bool, 2>> typed_derivatives() const override
  {
    return {{!derivative.empty(), !second_derivative.empty()}};
  }

  std::string expression, derivative, second_derivative;
};

const Registration<ReactionModel, TypedReaction> typed_reaction("expression",
                                                                "f is the Expression.");
} // namespace
} // namespace pintoc::internal
