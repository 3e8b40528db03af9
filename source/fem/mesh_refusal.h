#pragma once

#include <pintoc/base/exceptions.h>

#include "fem/gmsh_file.h"

namespace pintoc::internal
{
/// Runs @p read, and turns the parser's errors into ExcInput.
template <typename Read>
auto with_mesh_refusals(const Read &read)
{
  try
  {
    return read();
  }
  catch (const GmshError &error)
  {
    throw ExcInput(std::string("FiniteElementProblem::mesh: ") + error.what());
  }
}
} // namespace pintoc::internal
