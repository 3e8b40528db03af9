#pragma once

#include <pintoc/base/exceptions.h>
#include <pintoc/time/settings.h>

namespace pintoc::internal
{
/// Only on Radau nodes is the backward solve the transpose of the forward one. Throws ExcInput.
inline void require_exact_adjoint(const PfasstSettings &solver, const std::string &subject)
{
  AssertThrow(solver.node_family == NodeFamily::radau && solver.collocates(),
              ExcInput(subject + " needs PfasstSettings::node_family = radau, and "
                                 "PfasstSettings::integrator = pfasst or direct."));
}
} // namespace pintoc::internal
