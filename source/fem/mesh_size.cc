#include "fem/mesh_size.h"

#include <pintoc/base/exceptions.h>
#include <pintoc/internal/base/text.h>

#include "base/hash.h"
#include "fem/gmsh_cells.h"
#include "fem/mesh_refusal.h"

#include <cmath>
#include <iomanip>
#include <limits>
#include <memory>
#include <utility>

namespace pintoc::internal
{
namespace
{
constexpr double max_added_cells_per_rank = 1e7, max_coarse_cells = 1e7;

/// The first look is the widest, since a region that it misses is never found.
constexpr unsigned int max_first_samples = 1 << 18, max_split_samples = 1 << 11;

/// Numbers that look random, and are the same on all ranks.
class SampleDraws
{
public:
  /// In [0, 1).
  double fraction() { return std::ldexp(static_cast<double>(bits() >> 11), -53); }
  std::uint64_t bits() { return hashed(0, ++count); }

private:
  std::uint64_t count = 0;
};

Position halfway(const Position &a, const Position &b)
{
  return {(a[0] + b[0]) / 2, (a[1] + b[1]) / 2, (a[2] + b[2]) / 2};
}

/// Bit d of @p child chooses the upper half in direction d.
CellCorners child_corners(CellCorners cell, const std::uint64_t child, const unsigned int dimension)
{
  for (unsigned int d = 0; d < dimension; ++d)
    for (unsigned int v = 0; v < 1U << dimension; ++v)
      if (((v ^ child) >> d & 1U) != 0)
        cell[v] = halfway(cell[v], cell[v ^ 1U << d]);
  return cell;
}

bool meets_region(const CellCorners &cell, const ScalarField &region, const unsigned int dimension)
{
  const unsigned int n_vertices = 1U << dimension;
  bool inside = region(child_corners(cell, 0, dimension)[n_vertices - 1], 0) > 0;
  for (unsigned int v = 0; v < n_vertices; ++v)
    inside = inside || region(cell[v], 0) > 0;
  return inside;
}

/// An even sample of the cells that it is offered.
struct CellSample
{
  void offer(const CellCorners &cell, SampleDraws &draws)
  {
    ++n_offered;
    if (cells.size() < max_split_samples)
      cells.push_back(cell);
    else if (const std::uint64_t place = draws.bits() % n_offered; place < cells.size())
      cells[place] = cell;
  }

  std::vector<CellCorners> cells;
  std::uint64_t n_offered = 0;
};

/// One of the cells after the global refinements: a whole number below their count picks it.
CellCorners refined_cell(const CellSource &coarse, const unsigned int refinements,
                         const double index)
{
  const double per_cell = std::ldexp(1, static_cast<int>(coarse.dimension * refinements));
  CellCorners cell = coarse.corners(std::min(std::floor(index / per_cell), coarse.count - 1));
  const auto path = static_cast<std::uint64_t>(std::fmod(index, per_cell));
  for (unsigned int r = refinements; r-- > 0;)
    cell = child_corners(cell, path >> r * coarse.dimension, coarse.dimension);
  return cell;
}
} // namespace

CellSource box_cells(const Position &origin, const std::vector<double> &lengths,
                     const std::vector<unsigned int> &counts)
{
  CellSource source{static_cast<unsigned int>(counts.size()), 1, {}};
  for (const unsigned int count : counts)
    source.count *= count;
  source.corners = [=](double index)
  {
    CellCorners cell{};
    for (unsigned int d = 0; d < counts.size(); ++d)
    {
      const double place = std::fmod(index, counts[d]);
      index = std::floor(index / counts[d]);
      for (unsigned int v = 0; v < cell.size(); ++v)
        cell[v][d] = origin[d] + (place + (v >> d & 1U)) * (lengths[d] / counts[d]);
    }
    return cell;
  };
  return source;
}

CellSource gmsh_file_cells(const std::string &content, const unsigned int dimension)
{
  const auto mesh = with_mesh_refusals(
    [&] { return std::make_shared<GmshCells>(gmsh_cells(parse_gmsh(content), dimension)); });
  if (mesh->is_simplex)
    return {dimension, static_cast<double>(mesh->cells.size()), nullptr, true, mesh->groups};
  return {dimension, static_cast<double>(mesh->cells.size()),
          [mesh](const double index)
          {
            CellCorners cell{};
            for (unsigned int v = 0; v < 1U << mesh->dimension; ++v)
              cell[v] = mesh->vertices[mesh->cells[static_cast<std::size_t>(index)].vertices[v]];
            return cell;
          },
          false, mesh->groups};
}

double forecast_added_cells(const CellSource &coarse, const unsigned int refinements,
                            const unsigned int local_refinements, const ScalarField &region)
{
  if (local_refinements == 0 || coarse.count == 0)
    return 0;
  const unsigned int dimension = coarse.dimension, n_children = 1U << dimension;
  const double n_cells = std::ldexp(coarse.count, static_cast<int>(dimension * refinements));
  const auto n_samples = static_cast<unsigned int>(std::min<double>(n_cells, max_first_samples));
  // The cells of the mesh that each tested cell stands for.
  double weight = n_cells / n_samples;
  SampleDraws draws;
  CellSample split;
  for (unsigned int s = 0; s < n_samples; ++s)
  {
    const double index = weight == 1 ? s : std::floor((s + draws.fraction()) * weight);
    if (const CellCorners cell = refined_cell(coarse, refinements, index);
        meets_region(cell, region, dimension))
      split.offer(cell, draws);
  }

  double added = 0;
  for (unsigned int pass = 1; !split.cells.empty(); ++pass)
  {
    const double n_split = weight * static_cast<double>(split.n_offered);
    added += n_split * (n_children - 1);
    if (pass == local_refinements)
      break;
    weight = n_split / static_cast<double>(split.cells.size());
    for (const CellCorners &parent : std::exchange(split, {}).cells)
      for (unsigned int child = 0; child < n_children; ++child)
        if (const CellCorners cell = child_corners(parent, child, dimension);
            meets_region(cell, region, dimension))
          split.offer(cell, draws);
  }
  return added;
}

void check_simplex_settings(const unsigned int degree, const unsigned int local_refinements)
{
  AssertThrow(
    degree <= 2,
    ExcInput("FiniteElementSettings::degrees: on triangles and tetrahedra it is 1 or 2."));
  AssertThrow(
    local_refinements == 0,
    ExcInput(
      "FiniteElementSettings::local_refinements: they need quadrilaterals or hexahedra. Grade a "
      "mesh of triangles or tetrahedra when you make it."));
}

void check_added_cells(const double n_cells, const unsigned int n_space_ranks)
{
  AssertThrow(
    n_cells <= max_added_cells_per_rank * n_space_ranks,
    ExcInput(
      text(std::setprecision(2), "FiniteElementSettings::local_refinements: they add about ",
           n_cells, " cells, and the limit is ", max_added_cells_per_rank,
           " for each space rank. Use fewer, or a smaller FiniteElementProblem::refined_region.")));
}

void check_coarse_cells(const double n_cells)
{
  AssertThrow(
    n_cells <= max_coarse_cells,
    ExcInput(text(
      std::setprecision(3), "box_mesh(cells): they are ", n_cells, " in all, and the limit is ",
      max_coarse_cells,
      ", since every rank holds them. Use fewer, and more FiniteElementSettings::refinements.")));
}

void check_unknowns(const double n_unknowns)
{
  // Trilinos numbers them with int.
  constexpr int max_unknowns = std::numeric_limits<int>::max();
  AssertThrow(
    n_unknowns <= max_unknowns,
    ExcInput(text(std::setprecision(2), "FiniteElementSettings::refinements: they make about ",
                  n_unknowns, " unknowns, and the limit is ", max_unknowns, ".")));
}
} // namespace pintoc::internal
