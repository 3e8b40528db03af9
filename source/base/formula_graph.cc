#include "base/formula_graph.h"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace pintoc::internal
{
namespace
{
struct KnownFunction
{
  const char *name;
  double (*value)(double);
  /// A formula in its argument x and its value f.
  const char *derivative;
};

const std::array<KnownFunction, 29> known_functions = {{
  {"sin", std::sin, "cos(x)"},
  {"cos", std::cos, "-sin(x)"},
  {"tan", std::tan, "1 + f^2"},
  {"cot", [](double x) { return 1 / std::tan(x); }, "-1 - f^2"},
  {"sec", [](double x) { return 1 / std::cos(x); }, "f*tan(x)"},
  {"csc", [](double x) { return 1 / std::sin(x); }, "-f*cot(x)"},
  {"asin", std::asin, "1/sqrt(1 - x^2)"},
  {"acos", std::acos, "-1/sqrt(1 - x^2)"},
  {"atan", std::atan, "1/(1 + x^2)"},
  {"sinh", std::sinh, "cosh(x)"},
  {"cosh", std::cosh, "sinh(x)"},
  {"tanh", std::tanh, "1 - f^2"},
  {"asinh", std::asinh, "1/sqrt(x^2 + 1)"},
  {"acosh", std::acosh, "1/sqrt(x^2 - 1)"},
  {"atanh", std::atanh, "1/(1 - x^2)"},
  {"exp", std::exp, "f"},
  {"log", std::log, "1/x"},
  {"ln", std::log, "1/x"},
  {"log2", std::log2, "1/(x*log(2))"},
  {"log10", std::log10, "1/(x*log(10))"},
  {"sqrt", std::sqrt, "0.5/f"},
  {"erf", std::erf, "exp(-x^2)/sqrt(atan(1))"},
  {"erfc", std::erfc, "-exp(-x^2)/sqrt(atan(1))"},
  {"abs", std::fabs, "sign(x)"},
  {"sign", [](double x) { return x < 0   ? -1.
                                 : x > 0 ? 1.
                                         : 0.; }, "0"},
  {"rint", [](double x) { return std::floor(x + 0.5); }, "0"},
  {"int", std::round, "0"},
  {"ceil", std::ceil, "0"},
  {"floor", std::floor, "0"},
}};

std::size_t place_of(const std::string &function)
{
  return std::find_if(known_functions.begin(), known_functions.end(),
                      [&](const KnownFunction &entry) { return entry.name == function; }) -
         known_functions.begin();
}
} // namespace

kernels::ArrayOperation FormulaGraph::operation_of(const Node &node)
{
  const bool calls = node.operation == Operation::call;
  return {node.operation,
          calls ? known_functions[static_cast<std::size_t>(node.number)].value : nullptr,
          {},
          nullptr};
}

FormulaGraph::Term FormulaGraph::add_node(Node node)
{
  const auto is_constant = [this](const Term term)
  { return nodes[term].operation == Operation::constant; };
  if (!node.is_leaf() && std::all_of(node.arguments.begin(), node.arguments.end(), is_constant))
  {
    kernels::ArrayOperation step = operation_of(node);
    for (std::size_t k = 0; k < step.arguments.size(); ++k)
      step.arguments[k] = &nodes[node.arguments[k]].number;
    step.result = &node.number;
    kernels::run_operations(&step, 1, 1);
    node = {Operation::constant, {}, node.number};
  }
  std::uint64_t bits = 0;
  std::memcpy(&bits, &node.number, sizeof(bits));
  const auto [entry, is_new] =
    known.try_emplace({node.operation, node.arguments, bits}, nodes.size());
  if (is_new)
    nodes.push_back(node);
  return entry->second;
}

FormulaGraph::Term FormulaGraph::whole_power(const Term base, const int exponent)
{
  if (exponent <= 0)
    return exponent == 0 ? constant(1)
                         : combine(Operation::divide, constant(1), whole_power(base, -exponent));
  const Term half = whole_power(base, exponent / 2),
             square = combine(Operation::multiply, half, half);
  return exponent % 2 == 0 ? square : combine(Operation::multiply, square, base);
}

FormulaGraph::Term FormulaGraph::combine(const Operation operation, const Term a, const Term b,
                                         const Term c)
{
  const auto is_one = [this](const Term term) { return is(term, Operation::constant, 1); };
  const bool second_is_constant = nodes[b].operation == Operation::constant;
  const double second = nodes[b].number;
  const bool is_product = operation == Operation::multiply || operation == Operation::chain;

  if ((is_product && (is_zero(a) || is_one(b))) ||
      ((operation == Operation::add || operation == Operation::subtract) && is_zero(b)))
    return a;
  if ((is_product && (is_zero(b) || is_one(a))) || (operation == Operation::add && is_zero(a)) ||
      (operation == Operation::select && b == c))
    return b;
  if (multiplies_by_inverses && operation == Operation::divide && second_is_constant &&
      nodes[a].operation != Operation::constant && std::isnormal(1 / second))
    return combine(Operation::multiply, a, constant(1 / second));
  if (operation == Operation::power && second_is_constant && second == std::round(second) &&
      std::abs(second) <= 32)
    return whole_power(a, static_cast<int>(second));
  return add_node({operation, {a, b, c == none ? a : c}, 0});
}

std::optional<std::size_t> FormulaGraph::arity(const std::string &function)
{
  static const std::map<std::string, std::size_t> others = {
    {"if", 3}, {"pow", 2}, {"atan2", 2}, {"min", 0}, {"max", 0}, {"sum", 0}, {"avg", 0}};
  if (const auto found = others.find(function); found != others.end())
    return found->second;
  return place_of(function) < known_functions.size() ? std::optional(1) : std::nullopt;
}

FormulaGraph::Term FormulaGraph::call(const std::string &function, const Term argument)
{
  return add_node(
    {Operation::call, {argument, argument, argument}, static_cast<double>(place_of(function))});
}

std::vector<FormulaGraph::Term> FormulaGraph::parts_of(const Term term) const
{
  std::vector<bool> is_part(term + 1);
  is_part[term] = true;
  std::vector<Term> parts;
  for (Term part = term + 1; part-- > 0;)
    if (is_part[part])
    {
      parts.push_back(part);
      for (const Term argument : nodes[part].arguments)
        is_part[argument] = is_part[argument] || !nodes[part].is_leaf();
    }
  std::reverse(parts.begin(), parts.end());
  return parts;
}

FormulaGraph::Term FormulaGraph::chain_rule(const Term term, const std::array<Term, 3> &inner)
{
  const Node node = nodes[term];
  const auto outer = [&](const char *formula, const std::size_t k)
  {
    const auto meaning_of = [&](const std::string &name)
    { return name == "f" ? term : node.arguments[name == "x" ? 0 : 1]; };
    return is_zero(inner[k]) ? inner[k]
                             : combine(Operation::chain, parse(formula, meaning_of), inner[k]);
  };
  const auto of_both = [&](const char *in_x, const char *in_y)
  {
    const Term first = outer(in_x, 0);
    return combine(Operation::add, first, outer(in_y, 1));
  };
  switch (node.operation)
  {
  case Operation::add:
  case Operation::subtract:
    return combine(node.operation, inner[0], inner[1]);
  case Operation::multiply:
    return of_both("y", "x");
  case Operation::chain:
  {
    const Term first = combine(Operation::chain, inner[0], node.arguments[1]);
    return combine(Operation::add, first, outer("x", 1));
  }
  case Operation::divide:
    return of_both("1/y", "-f/y");
  case Operation::power:
    return of_both("y*x^(y - 1)", "f*log(x)");
  case Operation::angle:
    return of_both("y/(x^2 + y^2)", "-x/(x^2 + y^2)");
  case Operation::select:
    return combine(Operation::select, node.arguments[0], inner[1], inner[2]);
  case Operation::minimum:
  case Operation::maximum:
    return combine(Operation::select, combine(Operation::equal, term, node.arguments[0]), inner[0],
                   inner[1]);
  case Operation::call:
    return outer(known_functions[static_cast<std::size_t>(node.number)].derivative, 0);
  default:
    return constant(0);
  }
}

FormulaGraph::Term FormulaGraph::derivative(const Term term, const unsigned int variable)
{
  std::vector<Term> derivatives(term + 1);
  for (const Term part : parts_of(term))
  {
    const auto [a, b, c] = nodes[part].arguments;
    derivatives[part] = nodes[part].is_leaf()
                          ? constant(is(part, Operation::variable, variable) ? 1 : 0)
                          : chain_rule(part, {derivatives[a], derivatives[b], derivatives[c]});
  }
  return derivatives[term];
}
} // namespace pintoc::internal
