#include <pintoc/fem/finite_element_backend.h>
#include <pintoc/internal/base/text.h>

#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/tria.h>

#include "fem/cell_geometry.h"
#include "fem/gmsh_boundary.h"
#include "fem/mesh_refusal.h"
#include "fem/mesh_size.h"
#include "fem/positions.h"

namespace pintoc
{
namespace
{
template <int dim>
void create_cells(const internal::GmshFile &file, const internal::GmshCells &given,
                  dealii::Triangulation<dim> &mesh)
{
  std::vector<dealii::Point<dim>> vertices(given.vertices.size());
  for (std::size_t v = 0; v < vertices.size(); ++v)
    for (unsigned int d = 0; d < dim; ++d)
      vertices[v][d] = given.vertices[v][d];
  std::vector<dealii::CellData<dim>> cells(given.cells.size());
  for (std::size_t c = 0; c < cells.size(); ++c)
  {
    cells[c].vertices.assign(given.cells[c].vertices.begin(),
                             given.cells[c].vertices.begin() + given.vertices_per_cell());
    const auto &groups = file.group_lists[file.elements[given.cells[c].element].groups];
    cells[c].material_id = groups.empty() ? 0 : groups.front();
  }
  try
  {
    if (!given.is_simplex)
      dealii::GridTools::consistently_order_cells(cells);
    mesh.create_triangulation(vertices, cells, {});
  }
  catch (const dealii::ExceptionBase &error)
  {
    std::ostringstream cause;
    error.print_info(cause);
    throw internal::GmshError("its cells do not fit together: " +
                              internal::folded(cause.str()).substr(0, 300));
  }
}

/// Sets the id of each boundary face to id_of(cell, face number).
template <int dim, typename IdOf>
void set_boundary_ids(dealii::Triangulation<dim> &mesh, const IdOf &id_of)
{
  for (const auto &cell : mesh.cell_iterators_on_level(0))
    for (const unsigned int f : cell->face_indices())
      if (cell->at_boundary(f))
        cell->face(f)->set_boundary_id(id_of(cell, f));
}

template <int dim>
std::shared_ptr<internal::Bulges> bulges_by_cell(const internal::GmshCells &given,
                                                 const dealii::Triangulation<dim> &mesh)
{
  if (given.bulges.empty())
    return nullptr;
  auto bulges = std::make_shared<internal::Bulges>(mesh.n_cells(0));
  const internal::CellGeometry<dim> geometry(given.is_simplex, bulges);
  const std::vector<dealii::Point<dim>> &nodes = geometry.element->get_unit_support_points();
  for (unsigned int n = given.vertices_per_cell(); n < nodes.size(); ++n)
  {
    std::vector<unsigned int> corners;
    for (unsigned int v = 0; v < given.vertices_per_cell(); ++v)
      if (geometry.linear->shape_value(v, nodes[n]) > 0.1)
        corners.push_back(v);
    for (const auto &cell : mesh.cell_iterators_on_level(0))
    {
      internal::GmshCells::Vertices key;
      key.fill(internal::GmshCells::no_vertex);
      std::transform(corners.begin(), corners.end(), key.begin(),
                     [&](const unsigned int v) { return cell->vertex_index(v); });
      std::sort(key.begin(), key.end());
      if (const auto found = given.bulges.find(key); found != given.bulges.end())
      {
        (*bulges)[cell->index()].resize(nodes.size());
        (*bulges)[cell->index()][n] = found->second;
      }
    }
  }
  return bulges;
}

template <int dim>
internal::MeshFromFile<dim> read_gmsh(const std::string &content)
{
  const auto result = std::make_shared<dealii::Triangulation<dim>>();
  dealii::Triangulation<dim> &mesh = *result;
  const internal::GmshFile file = internal::parse_gmsh(content);
  const internal::GmshCells cells = internal::gmsh_cells(file, dim);
  const auto ids = internal::gmsh_boundary_ids(file, cells);
  create_cells(file, cells, mesh);
  set_boundary_ids(mesh,
                   [&](const auto &cell, const unsigned int f)
                   {
                     internal::FaceKey key;
                     key.fill(internal::GmshCells::no_vertex);
                     for (unsigned int v = 0; v < cells.vertices_per_face(); ++v)
                       key[v] = cell->face(f)->vertex_index(v);
                     std::sort(key.begin(), key.end());
                     return ids.at(key);
                   });
  return {result, bulges_by_cell(cells, mesh)};
}
} // namespace

template <int dim>
CoarseMesh<dim> box_mesh(const Box &box, const std::vector<unsigned int> &cells)
{
  AssertThrow(box.lengths.size() == dim && (cells.empty() || cells.size() == dim),
              ExcInput("A box needs a length, and a count of cells, for each direction."));
  const std::vector<unsigned int> counts =
    cells.empty() ? std::vector<unsigned int>(dim, 1) : cells;
  internal::check_coarse_cells(internal::box_cells(box.origin, box.lengths, counts).count);
  for (unsigned int d = 0; d < dim; ++d)
    AssertThrow(box.lengths[d] / counts[d] > internal::rounding_at({box.origin[d]}),
                ExcInput(internal::text("Box::origin: at that distance in ", "xyz"[d],
                                        ", the cells are too small for double precision.")));
  return [box, counts](dealii::Triangulation<dim> &mesh)
  {
    dealii::Point<dim> lower, upper;
    for (unsigned int d = 0; d < dim; ++d)
    {
      lower[d] = box.origin[d];
      upper[d] = box.origin[d] + box.lengths[d];
    }
    dealii::GridGenerator::subdivided_hyper_rectangle(mesh, counts, lower, upper);
    // deal.II would find the sides by their coordinates, to a tolerance that does not scale.
    set_boundary_ids(mesh, [](const auto &, const unsigned int f) { return f; });
  };
}

template <int dim>
CoarseMesh<dim> gmsh_mesh(const std::string &text)
{
  return internal::with_mesh_refusals([&] { return read_gmsh<dim>(text); });
}

template CoarseMesh<1> box_mesh<1>(const Box &, const std::vector<unsigned int> &);
template CoarseMesh<2> box_mesh<2>(const Box &, const std::vector<unsigned int> &);
template CoarseMesh<3> box_mesh<3>(const Box &, const std::vector<unsigned int> &);
template CoarseMesh<1> gmsh_mesh<1>(const std::string &);
template CoarseMesh<2> gmsh_mesh<2>(const std::string &);
template CoarseMesh<3> gmsh_mesh<3>(const std::string &);
} // namespace pintoc
