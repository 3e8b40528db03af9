#pragma once

#include <pintoc/space/discretization.h>

namespace pintoc::internal
{
/// How the Equation's constant M, which holds the capacity, relates to the mass matrix W of
/// integrals.
class CapacityMass
{
public:
  using InPlace = std::function<void(DistributedVector &)>;

  /// Collective in space. It and its functions refer to @p space.
  explicit CapacityMass(const Discretization &space);

  bool is_one() const { return is_uniform && typical == 1; }

  /// Replaces a dual vector by M^-1 times it.
  InPlace inverse() const;

  /// Replaces a function by W^-1 M / typical times it. Empty if that is the identity.
  InPlace ratio() const;

  /// The geometric mean of the extremes.
  double typical = 1;
  bool is_uniform = true;

private:
  const Discretization &space;
};
} // namespace pintoc::internal
