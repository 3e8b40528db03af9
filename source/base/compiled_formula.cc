#include "base/compiled_formula.h"

#include <algorithm>
#include <memory>

namespace pintoc::internal
{
namespace
{
/// Evaluates a term block by block, with one loop for each operation. The blocks stay in the cache.
class ArrayProgram
{
  using Operation = kernels::Operation;

public:
  ArrayProgram(const FormulaGraph &graph, const FormulaGraph::Term term)
  {
    const std::vector<FormulaGraph::Term> parts = graph.parts_of(term);
    registers.resize(parts.size() * block);
    std::map<FormulaGraph::Term, double *> places;
    for (const FormulaGraph::Term part : parts)
    {
      const FormulaGraph::Node &node = graph[part];
      double *place = registers.data() + places.size() * block;
      places[part] = place;
      if (node.operation == Operation::constant)
        std::fill_n(place, block, node.number);
      else if (node.operation == Operation::variable)
        variables.emplace_back(static_cast<unsigned int>(node.number), place);
      if (node.is_leaf() && part != term)
        continue;
      kernels::ArrayOperation &step = steps.emplace_back(FormulaGraph::operation_of(node));
      for (std::size_t k = 0; k < step.arguments.size(); ++k)
        step.arguments[k] = node.is_leaf() ? place : places.at(node.arguments[k]);
      step.result = place;
    }
  }

  bool reads(const unsigned int first, const unsigned int last) const
  {
    return std::any_of(variables.begin(), variables.end(),
                       [&](const auto &variable)
                       { return first <= variable.first && variable.first <= last; });
  }

  /// @p result may be one of the states.
  void run(const Coefficient::Points &points, double *result)
  {
    for (std::size_t first = 0; first < points.size; first += block)
    {
      const std::size_t n = std::min(block, points.size - first);
      for (const auto &[variable, place] : variables)
        load(points, variable, first, n, place);
      steps.back().result = result + first;
      kernels::run_operations(steps.data(), steps.size(), n);
    }
  }

private:
  static constexpr std::size_t block = 256;

  static void load(const Coefficient::Points &points, const unsigned int variable,
                   const std::size_t first, const std::size_t n, double *place)
  {
    if (variable >= FormulaGraph::first_state)
      std::copy_n(points.states[variable - FormulaGraph::first_state] + first, n, place);
    else if (variable == FormulaGraph::material)
      std::copy_n(points.materials + first, n, place);
    else if (variable == FormulaGraph::time)
      std::fill_n(place, n, points.time);
    else
      for (std::size_t i = 0; i < n; ++i)
        place[i] = points.positions[first + i][variable];
  }

  std::vector<double> registers;
  std::vector<std::pair<unsigned int, double *>> variables;
  std::vector<kernels::ArrayOperation> steps;
};

Coefficient with_derivatives(FormulaGraph &graph, const FormulaGraph::Term term,
                             const unsigned int n_components, const std::string &name,
                             const unsigned int order)
{
  Coefficient result = Coefficient::constant(0);
  result.name = name;
  if (graph.is_zero(term))
    return result;
  const auto program = std::make_shared<ArrayProgram>(graph, term);
  result.value = [program](const Coefficient::Points &points, double *values)
  { program->run(points, values); };
  result.depends_on_position = program->reads(0, 2);
  result.depends_on_time = program->reads(FormulaGraph::time, FormulaGraph::time);
  result.depends_on_material = program->reads(FormulaGraph::material, FormulaGraph::material);
  for (unsigned int k = 0;
       order > 0 && k < n_components && program->reads(FormulaGraph::first_state, ~0U); ++k)
    result.derivatives.push_back(with_derivatives(
      graph, graph.derivative(term, FormulaGraph::first_state + k), n_components, name, order - 1));
  return result;
}
} // namespace

Coefficient compiled(FormulaGraph &graph, const FormulaGraph::Term term,
                     const unsigned int n_components, const std::string &name)
{
  return with_derivatives(graph, term, n_components, name, 2);
}
} // namespace pintoc::internal
