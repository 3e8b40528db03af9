#pragma once

#include <deal.II/dofs/dof_tools.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/lac/affine_constraints.h>

#if DEAL_II_VERSION_GTE(9, 7, 0)
#include <deal.II/base/enable_observer_pointer.h>
#else
#include <deal.II/base/subscriptor.h>
#endif

#include <bitset>

/// Names that differ between the releases of deal.II.
namespace pintoc::internal
{
#if DEAL_II_VERSION_GTE(9, 7, 0)
using Observable = dealii::EnableObserverPointer;
#else
using Observable = dealii::Subscriptor;
#endif

/// That of a DoFHandler or of a Triangulation.
template <typename Mesh>
MPI_Comm communicator_of(const Mesh &mesh)
{
#if DEAL_II_VERSION_GTE(9, 7, 0)
  return mesh.get_mpi_communicator();
#else
  return mesh.get_communicator();
#endif
}

inline void reinit_constraints(dealii::AffineConstraints<double> &constraints,
                               [[maybe_unused]] const dealii::IndexSet &owned,
                               const dealii::IndexSet &relevant)
{
#if DEAL_II_VERSION_GTE(9, 6, 0)
  constraints.reinit(owned, relevant);
#else
  constraints.reinit(relevant);
#endif
}

/// The orientation of a face that is neither turned nor mirrored.
#if DEAL_II_VERSION_GTE(9, 7, 0)
inline constexpr auto standard_orientation = dealii::numbers::default_geometric_orientation;
#else
inline constexpr unsigned char standard_orientation = 1;
#endif

/// The outer normal of a face of a ReferenceCell.
template <int dim, typename Kind>
dealii::Tensor<1, dim> face_normal(const Kind &kind, const unsigned int face)
{
#if DEAL_II_VERSION_GTE(9, 8, 0)
  return kind.face_normal_vector(face);
#elif DEAL_II_VERSION_GTE(9, 7, 0)
  return kind.template face_normal_vector<dim>(face);
#else
  return kind.template unit_normal_vectors<dim>(face);
#endif
}

/**
 * Says how the second face of a PeriodicFacePair is turned: its vertex partners[v] matches the
 * vertex v of the first. Before 9.6, the same is said by flags of orientation, flip and rotation.
 */
template <typename Pair>
void orient(Pair &pair, [[maybe_unused]] const std::bitset<3> flags,
            [[maybe_unused]] const std::vector<unsigned int> &partners)
{
#if DEAL_II_VERSION_GTE(9, 6, 0)
  std::vector<unsigned int> own = partners;
  std::sort(own.begin(), own.end());
  pair.orientation = pair.cell[0]
                       ->face(pair.face_idx[0])
                       ->reference_cell()
                       .get_combined_orientation(dealii::ArrayView<const unsigned int>(own),
                                                 dealii::ArrayView<const unsigned int>(partners));
#else
  pair.orientation = flags;
#endif
}

/// Constrains the values on a @p partner to be @p matrix times those on a @p face.
template <typename Face>
void join_faces(const Face &face, const Face &partner, const dealii::FullMatrix<double> &matrix,
                dealii::AffineConstraints<double> &constraints)
{
#if DEAL_II_VERSION_GTE(9, 6, 0)
  dealii::DoFTools::make_periodicity_constraints(face, partner, constraints, {},
                                                 standard_orientation, matrix);
#else
  dealii::DoFTools::make_periodicity_constraints(face, partner, constraints, {}, true, false, false,
                                                 matrix);
#endif
}
} // namespace pintoc::internal
