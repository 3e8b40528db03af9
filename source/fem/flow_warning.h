#pragma once

#include "fem/term_sum.h"

namespace pintoc::internal
{
/// The diffusion and the flow among the terms, or nothing if there is no flow.
std::vector<Term> flow_terms(const ModelTerms &terms);

/// A warning if the mesh is too coarse for those at one of the times; otherwise empty. Collective.
std::string flow_warning(TermSum &flow, const std::vector<double> &times,
                         const DistributedVector *state, unsigned int dimension);
} // namespace pintoc::internal
