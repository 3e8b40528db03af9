#include <pintoc/fem/finite_element_backend.h>

#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_in.h>
#include <deal.II/grid/tria.h>

#include "base/text.h"
#include "fem/gmsh_check.h"

#include <sstream>

namespace pintoc
{
namespace
{
template <int dim>
void read_gmsh(const std::string &text, dealii::Triangulation<dim> &mesh)
{
  internal::check_gmsh_text(text, dim);
  std::istringstream in(text);
  try
  {
    dealii::GridIn<dim>(mesh).read_msh(in);
  }
  catch (const std::exception &error)
  {
    std::ostringstream cause;
    if (const auto *known = dynamic_cast<const dealii::ExceptionBase *>(&error))
      known->print_info(cause);
    throw internal::mesh_refusal(internal::text("it is damaged, or not a mesh in ", dim,
                                                " dimension(s). ",
                                                internal::folded(cause.str()).substr(0, 300)));
  }
  AssertThrow(
    mesh.all_reference_cells_are_hyper_cube(),
    internal::mesh_refusal("it has triangles or tetrahedra. Have Gmsh recombine or subdivide them "
                           "into quadrilaterals or hexahedra."));
}
} // namespace

template <int dim>
CoarseMesh<dim> box_mesh(const Box &box, const std::vector<unsigned int> &cells)
{
  AssertThrow(box.lengths.size() == dim && (cells.empty() || cells.size() == dim),
              ExcInput("A box needs a length, and a count of cells, for each direction."));
  return [box, cells](dealii::Triangulation<dim> &mesh)
  {
    dealii::Point<dim> lower, upper;
    for (unsigned int d = 0; d < dim; ++d)
    {
      lower[d] = box.origin[d];
      upper[d] = box.origin[d] + box.lengths[d];
    }
    dealii::GridGenerator::subdivided_hyper_rectangle(
      mesh, cells.empty() ? std::vector<unsigned int>(dim, 1) : cells, lower, upper, true);
  };
}

template <int dim>
CoarseMesh<dim> gmsh_mesh(const std::string &text)
{
  const auto original = std::make_shared<dealii::Triangulation<dim>>();
  read_gmsh(text, *original);
  return [original](dealii::Triangulation<dim> &mesh) { mesh.copy_triangulation(*original); };
}

template CoarseMesh<1> box_mesh<1>(const Box &, const std::vector<unsigned int> &);
template CoarseMesh<2> box_mesh<2>(const Box &, const std::vector<unsigned int> &);
template CoarseMesh<3> box_mesh<3>(const Box &, const std::vector<unsigned int> &);
template CoarseMesh<1> gmsh_mesh<1>(const std::string &);
template CoarseMesh<2> gmsh_mesh<2>(const std::string &);
template CoarseMesh<3> gmsh_mesh<3>(const std::string &);
} // namespace pintoc
