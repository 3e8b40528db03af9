#include "base/formula_graph.h"

#include <charconv>
#include <cmath>
#include <numeric>
#include <stdexcept>

namespace pintoc::internal
{
namespace
{
/// Recursive descent through muParser's grammar. Each function reads what binds tighter than the
/// last.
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

  Term condition()
  {
    const Term test = disjunction();
    if (!accept("?"))
      return test;
    const Term yes = condition();
    accept(":");
    const Term no = condition();
    return graph.combine(Operation::select, test, yes, no);
  }

private:
  bool accept(const std::string_view token)
  {
    while (!rest.empty() && static_cast<unsigned char>(rest.front()) <= ' ')
      rest.remove_prefix(1);
    const bool found = rest.substr(0, token.size()) == token;
    rest.remove_prefix(found ? token.size() : 0);
    return found;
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

  Term signed_power()
  {
    if (accept("-"))
    {
      const Term factor = graph.constant(-1);
      return graph.combine(Operation::multiply, factor, signed_power());
    }
    if (accept("+"))
      return signed_power();
    const Term base = operand();
    return accept("^") ? graph.combine(Operation::power, base, signed_power()) : base;
  }

  Term operand()
  {
    if (accept("("))
    {
      const Term inner = condition();
      accept(")");
      return inner;
    }
    if (!rest.empty() && (std::isdigit(static_cast<unsigned char>(rest[0])) != 0 || rest[0] == '.'))
    {
      double value = 0;
      rest.remove_prefix(std::from_chars(rest.begin(), rest.end(), value).ptr - rest.begin());
      return graph.constant(value);
    }
    std::string name;
    for (; !rest.empty() &&
           (std::isalnum(static_cast<unsigned char>(rest[0])) != 0 || rest[0] == '_');
         rest.remove_prefix(1))
      name += rest[0];
    if (!accept("("))
      return meaning_of(name);
    std::vector<Term> arguments = {condition()};
    while (accept(","))
      arguments.push_back(condition());
    accept(")");
    return function(name, arguments);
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
  const std::function<Term(const std::string &)> &meaning_of;
};
} // namespace

FormulaGraph::Term FormulaGraph::parse(const std::string &formula,
                                       const std::function<Term(const std::string &)> &meaning_of)
{
  return FormulaParser(*this, formula, meaning_of).condition();
}
} // namespace pintoc::internal
