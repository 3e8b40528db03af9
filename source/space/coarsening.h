#pragma once

#include <pintoc/space/discretization.h>

namespace pintoc::internal
{
/// A much poorer space than a Discretization's, on which a solver predicts its solutions.
struct Coarsening
{
  /// It has one level, and no boundary data.
  std::unique_ptr<Discretization> space;
  /// Between that and the finest level.
  Transfer<DistributedVector> transfer;

  /// A space with fewer unknowns resolves too little to be of use.
  static double fewest_unknowns(const unsigned int dimension)
  {
    return dimension == 1 ? 32 : dimension == 2 ? 144 : 512;
  }

  /// Halving a mesh does not quite halve its points, so a space may fall a little short.
  static bool is_poor_enough(const double unknowns, const double finest, const double factor)
  {
    return factor * unknowns <= 1.4 * finest;
  }
};
} // namespace pintoc::internal
