#pragma once

#include <pintoc/base/coefficient.h>

#include "base/formula_graph.h"

namespace pintoc::internal
{
/// A term with its first and second derivatives in so many components. They work on arrays.
Coefficient compiled(FormulaGraph &graph, FormulaGraph::Term term, unsigned int n_components,
                     const std::string &name);
} // namespace pintoc::internal
