#include "driver/reactions/reaction_model.h"

namespace pintoc::internal
{
namespace
{
class PolynomialReaction : public ReactionModel
{
  void add_parameters(PluginParameters &parameters) override
  {
    parameters.add("Coefficients", factors, "For polynomial: those of f, from degree 0.",
                   dealii::Patterns::List(dealii::Patterns::Double()));
  }

  void check() const override
  {
    AssertThrow(!factors.empty(),
                ExcInput("Problem/Reaction/Coefficients: a polynomial needs at least one."));
    constexpr unsigned int max_coefficients = 1000;
    AssertThrow(factors.size() <= max_coefficients,
                ExcInput(text("Problem/Reaction/Coefficients: there may be at most ",
                              max_coefficients, ".")));
  }

  Reaction make(const Vocabulary & /*vocabulary*/) const override
  {
    return Reaction::polynomial(factors);
  }

  std::vector<double> factors;
};

const Registration<ReactionModel, PolynomialReaction>
  polynomial_reaction("polynomial", "f has the Coefficients.");
} // namespace
} // namespace pintoc::internal
