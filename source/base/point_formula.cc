#include "base/point_formula.h"

#include <cmath>
#include <cstdint>
#include <cstring>

namespace pintoc::internal
{
namespace
{
/// On a grid, a factor such as sin(2 pi x) meets the same few arguments again and again.
template <double (*function)(double)>
double remembered(const double x)
{
  struct Entry
  {
    std::uint64_t argument = 0;
    double value = function(0);
  };
  thread_local std::vector<Entry> table(1 << 12);
  std::uint64_t bits = 0;
  std::memcpy(&bits, &x, sizeof(x));
  Entry &entry = table[bits * 0x9e3779b97f4a7c15 >> 52];
  if (entry.argument != bits)
    entry = {bits, function(x)};
  return entry.value;
}
} // namespace

PointFormula::PointFormula(const FormulaGraph &graph, const FormulaGraph::Term term,
                           const unsigned int n_variables)
  : registers(n_variables + term + 1)
{
  const auto place_of = [&](const FormulaGraph::Term part)
  {
    const bool is_variable = graph[part].operation == FormulaGraph::Operation::variable;
    return &registers[is_variable ? static_cast<std::size_t>(graph[part].number)
                                  : n_variables + part];
  };
  double (*const sine)(double) = std::sin, (*const cosine)(double) = std::cos;
  for (const FormulaGraph::Term part : graph.parts_of(term))
  {
    const FormulaGraph::Node &node = graph[part];
    if (node.operation == FormulaGraph::Operation::constant)
      *place_of(part) = node.number;
    if (node.is_leaf())
      continue;
    kernels::ArrayOperation &step = steps.emplace_back(FormulaGraph::operation_of(node));
    for (std::size_t k = 0; k < step.arguments.size(); ++k)
      step.arguments[k] = place_of(node.arguments[k]);
    step.result = place_of(part);
    if (step.function == sine)
      step.function = remembered<std::sin>;
    else if (step.function == cosine)
      step.function = remembered<std::cos>;
  }
  result = place_of(term);
}
} // namespace pintoc::internal
