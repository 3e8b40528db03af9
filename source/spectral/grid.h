#pragma once

#include "spectral/transform.h"

#include <deal.II/base/aligned_vector.h>

namespace pintoc::internal
{
/// One level of the spectral backend: its points, its modes, and the way between them.
class SpectralGrid
{
public:
  SpectralGrid(const SpaceTimeCommunicator &communicator, const Box &box,
               const std::vector<unsigned int> &shape, FftPlanning planning,
               unsigned int n_components);

  void reinit(DistributedVector &vector) const { vector.reinit(partitioner); }
  double inner_product(const DistributedVector &a, const DistributedVector &b) const;
  double volume() const;

  double spacing(const unsigned int d) const { return box.lengths[d] / shape[d]; }
  Position first_point() const;
  std::vector<Position> positions() const;
  bool periodic() const { return box.boundary == BoundaryType::periodic; }

  /// The coordinates of this rank's points in each direction.
  std::array<std::vector<double>, 3> local_axes() const;
  /// Shows this rank's points to @p visit, in the order of values().
  template <typename Visitor>
  void for_each_position(const Visitor &visit) const
  {
    const auto axes = local_axes();
    for (const double z : axes[2])
      for (const double y : axes[1])
        for (const double x : axes[0])
          visit(Position{x, y, z});
  }
  /// The place of this rank's first point in the whole grid.
  std::uint64_t first_index() const;

  /// The one buffer for this rank's grid values.
  double *values() { return transform.values(); }
  std::size_t n_values() const { return transform.n_values(); }
  /// A vector has all coefficients of one component after those of the one before.
  void synthesize(const DistributedVector &coefficients, unsigned int component = 0);
  /// coefficients = factor times those of values(), which are lost.
  void analyze(double factor, DistributedVector &coefficients, unsigned int component = 0);

  /// The same for all components, through an array with the values of each in turn.
  void get_values(const DistributedVector &coefficients, double *all_values);
  void set_values(double factor, const double *all_values, DistributedVector &coefficients);

  /// The eigenvalues of -Laplace, one for each coefficient.
  std::vector<double> eigenvalues() const;

  /// On a periodic grid, for each pair of coefficients: v . grad multiplies it by i times this.
  std::vector<double> frequencies(const Position &velocity) const;
  /// Those of one component.
  std::size_t n_coefficients() const { return to_coefficient.size(); }

  /**
   * The local coefficients whose modes mean the same on both grids. A coarser grid's highest mode
   * is not among them if it is sampled at its extremes only. All grids list them in one order.
   */
  std::vector<unsigned int> shared_coefficients(const std::vector<unsigned int> &coarse_shape,
                                                const std::vector<unsigned int> &fine_shape) const;

  const SpaceTimeCommunicator communicator;
  const Box box;
  const std::vector<unsigned int> shape;
  const unsigned int n_components;

private:
  /// Calls visit(mode) for each local coefficient; |mode[d]| counts half waves along direction d.
  template <typename Visitor>
  void for_each_mode(const Visitor &visit) const;

  Transform transform;
  dealii::AlignedVector<double> to_coefficient, to_spectrum;
  std::shared_ptr<const dealii::Utilities::MPI::Partitioner> partitioner;
};
} // namespace pintoc::internal
