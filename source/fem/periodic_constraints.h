#pragma once

#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe.h>
#include <deal.II/lac/affine_constraints.h>

#include "fem/periodic_faces.h"

namespace pintoc::internal
{
/// Takes the values on a face to those on its partner, which is turned or mirrored as @p flags say.
inline dealii::FullMatrix<double> face_permutation(const dealii::FiniteElement<3> &fe,
                                                   const std::bitset<3> flags)
{
  const auto image = [&](const unsigned int vertex)
  { return dealii::GeometryInfo<2>::unit_cell_vertex(partner_vertex<3>(vertex, flags)); };
  const std::vector<dealii::Point<2>> &nodes = fe.get_unit_face_support_points();
  const auto component = [&](const unsigned int i)
  { return fe.face_system_to_component_index(i).first; };
  dealii::FullMatrix<double> permutation(nodes.size(), nodes.size());
  for (unsigned int j = 0; j < nodes.size(); ++j)
  {
    const dealii::Point<2> moved =
      image(0) + nodes[j][0] * (image(1) - image(0)) + nodes[j][1] * (image(2) - image(0));
    for (unsigned int i = 0; i < nodes.size(); ++i)
      permutation(i, j) = component(i) == component(j) && nodes[i].distance(moved) < 1e-6 ? 1 : 0;
  }
  return permutation;
}

template <typename Face>
void join_turned_faces(const Face &face, const Face &partner, const std::bitset<3> flags,
                       const dealii::FullMatrix<double> &permutation,
                       dealii::AffineConstraints<double> &constraints)
{
  if (face->has_children() && partner->has_children())
    for (unsigned int child = 0; child < face->n_children(); ++child)
      join_turned_faces(face->child(child), partner->child(partner_vertex<3>(child, flags)), flags,
                        permutation, constraints);
  else
    join_faces(face, partner, permutation, constraints);
}

template <int dim>
void add_periodic_constraints(const dealii::DoFHandler<dim> &dofs,
                              const BoundaryConditions &conditions,
                              dealii::AffineConstraints<double> &constraints)
{
  const auto [pairs, alignments] = periodic_faces(dofs, conditions);
  for (std::size_t k = 0; k < pairs.size(); ++k)
  {
    const auto &pair = pairs[k];
    // Above degree 2, deal.II pairs the wrong nodes of quadrilaterals that are turned or mirrored.
    if constexpr (dim == 3)
      if (alignments[k] != unturned_face)
      {
        join_turned_faces(pair.cell[0]->face(pair.face_idx[0]),
                          pair.cell[1]->face(pair.face_idx[1]), alignments[k],
                          face_permutation(dofs.get_fe(), alignments[k]), constraints);
        continue;
      }
    dealii::DoFTools::make_periodicity_constraints<dim, dim>(std::vector{pair}, constraints);
  }
}
} // namespace pintoc::internal
