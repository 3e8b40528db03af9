#include <pintoc/fem/finite_element_backend.h>

#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_in.h>
#include <deal.II/grid/tria.h>

#include "base/text.h"

#include <sstream>

namespace pintoc
{
namespace
{
ExcInput mesh_refusal(const std::string &cause)
{
  return ExcInput("Domain/Mesh file: " + cause);
}

/// deal.II's reader trusts its input, so what it would take for numbers is checked first.
void check_gmsh_sections(const std::string &text)
{
  std::istringstream header(text);
  std::string keyword;
  double version = 0;
  int binary = 0;
  header >> keyword >> version >> binary;
  AssertThrow(keyword == "$MeshFormat" && version >= 2 && binary == 0,
              mesh_refusal("it is not a Gmsh file in ASCII format 2 or 4."));
  for (const std::string section : {"Nodes", "Elements"})
  {
    const std::size_t begin = text.find("$" + section), end = text.find("$End" + section);
    AssertThrow(begin < end && end != std::string::npos,
                mesh_refusal("its section $" + section + " is missing or cut short."));
    const std::size_t stray =
      text.find_first_not_of(section == "Nodes" ? "0123456789+-.eE \t\r\n" : "0123456789- \t\r\n",
                             begin + section.size() + 1);
    AssertThrow(stray == end, mesh_refusal(internal::text(
                                "line ", 1 + std::count(text.data(), &text[stray], '\n'),
                                " holds something that is not a number.")));
  }
}

template <int dim>
void read_gmsh(const std::string &text, dealii::Triangulation<dim> &mesh)
{
  check_gmsh_sections(text);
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
    throw mesh_refusal(internal::text("it is damaged, or not a mesh in ", dim, " dimension(s). ",
                                      internal::folded(cause.str()).substr(0, 300)));
  }
  AssertThrow(mesh.all_reference_cells_are_hyper_cube(),
              mesh_refusal("it has triangles or tetrahedra. Have Gmsh recombine or subdivide them "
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
