#pragma once

#include "driver/problem/case.h"

namespace pintoc::internal
{
struct WeightedNode
{
  TimePoint point;
  double weight;
};

/**
 * This rank's part of a quadrature in time with at most @p size of the finest nodes. They lie
 * densest where the adjoint is large, and are the same on any number of ranks. Collective.
 */
std::vector<WeightedNode> sample_nodes(const Case &problem, unsigned int size);
} // namespace pintoc::internal
