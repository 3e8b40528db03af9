#pragma once

#include <pintoc/space/discretization.h>

#include "space/kinetics.h"

#include <map>

namespace pintoc::internal
{
/// How a backend's vectors become the arrays of a Kinetics. The functions are collective in space.
struct NodalAccess
{
  /// The length of such an array.
  std::size_t size;

  /// Fills the backend's one array, and returns it.
  std::function<double *(const DistributedVector &)> read;

  /// Sets a vector to a multiple of what that array holds now.
  std::function<void(double factor, DistributedVector &)> write;

  /// The mass matrix W of integrals, with all its rows. Empty for the identity.
  std::function<void(const DistributedVector &, DistributedVector &)> times_mass = nullptr;

  /// The local entries that carry no equation.
  std::vector<unsigned int> fixed = {};
};

/// F_E = -W f(y), with f taken at the points, and all that an Equation needs with it.
class NodalReaction : public std::enable_shared_from_this<NodalReaction>
{
public:
  NodalReaction(std::unique_ptr<Kinetics> kinetics, NodalAccess access,
                const DistributedVector &model);

  /// The functions share this object.
  void add_to(Equation<DistributedVector> &equation);

  /// The derivative of each component's reaction in its own state, or 0 if that is not known.
  void get_rates(double time, const DistributedVector &y, DistributedVector &rates);

private:
  void add_derivatives(Linearization<DistributedVector> &linearization);
  void clear_fixed(DistributedVector &vector) const;

  /// Reads a vector into an array of its own.
  double *keep(const DistributedVector &vector, std::vector<double> &array) const;

  /// @p result = -W times the array. With @p is_change, that is a product with the slopes.
  void load(bool is_change, DistributedVector &result);

  /// The transposes of that: the array of W p, and the way back.
  double *read_weighed(const DistributedVector &p);
  void write_dual(DistributedVector &result) const;

  /// Writes the array to @p y, whose fixed entries stay.
  void write_free(DistributedVector &y);

  Kinetics::Slopes &slopes_at(const TimePoint &point) { return slopes[{point.level, point.node}]; }

  const std::unique_ptr<Kinetics> kinetics;
  const NodalAccess access;
  DistributedVector scratch;
  std::vector<double> first_kept, second_kept;

  /// By level and node of the current step.
  std::map<std::pair<unsigned int, unsigned int>, Kinetics::Slopes> slopes;
};
} // namespace pintoc::internal
