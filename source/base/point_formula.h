#pragma once

#include "base/formula_graph.h"

namespace pintoc::internal
{
/// Evaluates one term of a FormulaGraph, at one point at a time.
class PointFormula
{
public:
  PointFormula(const FormulaGraph &graph, FormulaGraph::Term term, unsigned int n_variables);
  PointFormula(const PointFormula &) = delete;
  PointFormula &operator=(const PointFormula &) = delete;

  /// Each keeps its value until it is set again.
  double &variable(const unsigned int number) { return registers[number]; }

  double value()
  {
    kernels::run_operations_once(steps.data(), steps.size());
    return *result;
  }

private:
  /// The variables come first.
  std::vector<double> registers;
  std::vector<kernels::ArrayOperation> steps;
  const double *result = nullptr;
};
} // namespace pintoc::internal
