#pragma once

#include <pintoc/space/component.h>

#include "spectral/grid_derivative.h"

#include <complex>
#include <map>

namespace pintoc::internal
{
/**
 * M = c and A = kappa Laplace - c v . grad on a grid. On a periodic one, the mean velocity acts
 * mode by mode. The rest of it acts on the values, and is left out of the solves.
 */
class Transport
{
public:
  /// Collective in space, like all its functions.
  Transport(std::shared_ptr<SpectralGrid> grid, const std::vector<Component> &components);

  void apply_mass(const DistributedVector &y, DistributedVector &result) const;
  void invert_mass(DistributedVector &vector) const;

  /// A y, or A^T y.
  void apply(double time, bool transposed, const DistributedVector &y, DistributedVector &result);

  /// Like DirectSolves::solve.
  void solve(std::complex<double> gamma, bool transposed, DistributedVector &real,
             DistributedVector &imaginary) const;

  bool solves_are_exact() const { return derivatives.empty(); }

  /// About the largest eigenvalue of -M^-1 A.
  double stiffness = 0;

private:
  /// One direction of a velocity that does not act mode by mode.
  struct Flow
  {
    unsigned int direction;
    Coefficient velocity;
    double mean;

    /// -c (v - mean) on the grid, for the latest few times.
    std::vector<std::pair<double, std::vector<double>>> samples = {};
  };

  struct Part
  {
    double capacity, diffusivity;

    /// Of the mean velocity, times c. Empty if there is none.
    std::vector<double> frequencies;
    std::vector<Flow> flows;
  };

  Part make_part(const Component &component);
  const std::vector<double> &factors(const Part &part, Flow &flow, double time) const;
  void apply_flows(unsigned int component, double time, bool transposed, const DistributedVector &y,
                   DistributedVector &result);

  const std::shared_ptr<SpectralGrid> grid;
  const std::vector<double> eigenvalues;
  std::vector<Position> positions;
  std::vector<Part> parts;
  std::map<unsigned int, GridDerivative> derivatives;
  std::vector<double> values, term;
};
} // namespace pintoc::internal
