#include "base/formula_graph.h"

#include <pintoc/internal/base/text.h>

#include "base/excerpt.h"

#include <charconv>
#include <cmath>
#include <numeric>

namespace pintoc::internal
{
namespace
{
/// Recursive descent through the grammar of muParser, which deal.II's users know. Each function
/// reads what binds tighter than the last.
class FormulaParser
{
  using Term = FormulaGraph::Term;
  using Operation = FormulaGraph::Operation;

public:
  FormulaParser(FormulaGraph &graph, const std::string &formula,
                const std::function<Term(const std::string &)> &meaning_of)
    : graph(graph), rest(formula), meaning_of(meaning_of)
  {
  }

  Term whole()
  {
    const Term term = condition();
    if (accept(","))
      throw SyntaxError("a comma only separates a function's arguments. Write decimals with a "
                        "point, as in 0.5.");
    if (!rest.empty())
      refuse(rest[0] == ')' ? "it closes no parenthesis" : "an operator is missing");
    return term;
  }

private:
  [[noreturn]] void refuse(const std::string &cause) const
  {
    throw SyntaxError(
      (rest.empty() ? "at its end, " : "at '" + excerpt(std::string(rest), 20) + "', ") + cause +
      ".");
  }

  bool accept(const std::string_view token)
  {
    while (!rest.empty() && static_cast<unsigned char>(rest.front()) <= ' ')
      rest.remove_prefix(1);
    const bool found = rest.substr(0, token.size()) == token;
    rest.remove_prefix(found ? token.size() : 0);
    return found;
  }

  void expect(const std::string &token)
  {
    if (accept(token))
      return;
    refuse(!rest.empty() && rest[0] == ','
             ? "a comma only separates a function's arguments. Write decimals with a point"
             : text(rest.empty() ? "'" : "an operator or '", token, "' is missing"));
  }

  Term condition()
  {
    const Term test = disjunction();
    if (!accept("?"))
      return test;
    const Term yes = condition();
    expect(":");
    const Term no = condition();
    return graph.combine(Operation::select, test, yes, no);
  }

  Term choice(const Term test, const double yes, const double no)
  {
    const Term first = graph.constant(yes);
    return graph.combine(Operation::select, test, first, graph.constant(no));
  }

  Term disjunction()
  {
    Term left = conjunction();
    while (accept("||"))
    {
      const Term right = choice(conjunction(), 1, 0);
      left = graph.combine(Operation::select, left, graph.constant(1), right);
    }
    return left;
  }

  Term conjunction()
  {
    Term left = comparison();
    while (accept("&&"))
    {
      const Term right = choice(comparison(), 1, 0);
      left = graph.combine(Operation::select, left, right, graph.constant(0));
    }
    return left;
  }

  Term comparison()
  {
    for (Term left = sum();;)
      if (accept("<="))
        left = graph.combine(Operation::less_or_equal, left, sum());
      else if (accept(">="))
        left = graph.combine(Operation::less_or_equal, sum(), left);
      else if (accept("<"))
        left = graph.combine(Operation::less, left, sum());
      else if (accept(">"))
        left = graph.combine(Operation::less, sum(), left);
      else if (accept("=="))
        left = graph.combine(Operation::equal, left, sum());
      else if (accept("!="))
        left = choice(graph.combine(Operation::equal, left, sum()), 0, 1);
      else
        return left;
  }

  Term sum()
  {
    for (Term left = product();;)
      if (accept("+"))
        left = graph.combine(Operation::add, left, product());
      else if (accept("-"))
        left = graph.combine(Operation::subtract, left, product());
      else
        return left;
  }

  Term product()
  {
    for (Term left = signed_power();;)
      if (accept("*"))
        left = graph.combine(Operation::multiply, left, signed_power());
      else if (accept("/"))
        left = graph.combine(Operation::divide, left, signed_power());
      else
        return left;
  }

  /// Nesting is limited here, to about 3 MB of the usual 8 MB of stack. Only that of a ? b : c does
  /// not pass through here. Its levels are small, so the limit on a formula's length suffices.
  Term signed_power()
  {
    constexpr unsigned int max_depth = 2500;
    if (++depth > max_depth)
      refuse(text("it is nested more than ", max_depth, " deep"));
    Term result = 0;
    if (accept("-"))
    {
      const Term factor = graph.constant(-1);
      result = graph.combine(Operation::multiply, factor, signed_power());
    }
    else if (accept("+"))
      result = signed_power();
    else if (result = operand(); accept("^"))
      result = graph.combine(Operation::power, result, signed_power());
    --depth;
    return result;
  }

  Term operand()
  {
    if (accept("("))
    {
      const Term inner = condition();
      expect(")");
      return inner;
    }
    if (!rest.empty() && (std::isdigit(static_cast<unsigned char>(rest[0])) != 0 || rest[0] == '.'))
      return number();
    std::string name;
    for (; !rest.empty() &&
           (std::isalnum(static_cast<unsigned char>(rest[0])) != 0 || rest[0] == '_');
         rest.remove_prefix(1))
      name += rest[0];
    if (name.empty())
      refuse("a number, a name or '(' is missing");
    const std::optional<std::size_t> arity = FormulaGraph::arity(name);
    if (!arity)
      return meaning_of(name);
    if (!accept("("))
      throw SyntaxError("the function " + name + " needs its arguments in parentheses.");
    std::vector<Term> arguments = {condition()};
    while (accept(","))
      arguments.push_back(condition());
    expect(")");
    if (*arity != 0 && *arity != arguments.size())
      throw SyntaxError(text(name, " takes ", *arity, " argument(s), and not ", arguments.size(),
                             *arity < arguments.size() ? ". Write decimals with a point." : "."));
    return function(name, arguments);
  }

  Term number()
  {
    double value = 0;
    const auto [end, error] = std::from_chars(rest.data(), rest.data() + rest.size(), value);
    const std::string_view digits = rest.substr(0, end - rest.data());
    // A number that is too small to be held counts as 0.
    if (error != std::errc() && digits.find('-') == std::string_view::npos)
      refuse(digits.empty() ? "a digit is missing" : "the number is too large");
    rest.remove_prefix(digits.size());
    return graph.constant(value);
  }

  Term function(const std::string &name, const std::vector<Term> &arguments)
  {
    static const std::map<std::string, Operation> folds = {
      {"pow", Operation::power},   {"atan2", Operation::angle}, {"min", Operation::minimum},
      {"max", Operation::maximum}, {"sum", Operation::add},     {"avg", Operation::add}};
    if (name == "if")
      return graph.combine(Operation::select, arguments.at(0), arguments.at(1), arguments.at(2));
    const auto fold = folds.find(name);
    if (fold == folds.end())
      return graph.call(name, arguments[0]);
    const Term all = std::accumulate(arguments.begin() + 1, arguments.end(), arguments[0],
                                     [&](const Term a, const Term b)
                                     { return graph.combine(fold->second, a, b); });
    return name == "avg" ? graph.combine(Operation::divide, all,
                                         graph.constant(static_cast<double>(arguments.size())))
                         : all;
  }

  FormulaGraph &graph;
  std::string_view rest;
  unsigned int depth = 0;
  const std::function<Term(const std::string &)> &meaning_of;
};
} // namespace

FormulaGraph::Term FormulaGraph::parse(const std::string &formula,
                                       const std::function<Term(const std::string &)> &meaning_of)
{
  return FormulaParser(*this, formula, meaning_of).whole();
}
} // namespace pintoc::internal
