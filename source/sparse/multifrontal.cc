#include "sparse/multifrontal.h"

#include <algorithm>
#include <array>

namespace pintoc::internal::sparse
{
namespace
{
using Front = Elimination::Front;

/// Lays out the panels of all fronts, with their entries at 0.
Panels empty_panels(const Elimination &plan, const unsigned int n_parts)
{
  Panels panels;
  panels.n_parts = n_parts;
  std::size_t n_multipliers = 0, n_inverses = 0;
  for (const Front &front : plan.fronts)
  {
    for (unsigned int done = 0; done < front.n_pivots; done += max_panel_width)
    {
      const unsigned int width = std::min(max_panel_width, front.n_pivots - done);
      const unsigned int below = front.rows.size() - done - width;
      panels.list.push_back({front.rows[done], width, below, panels.rows.size() + done + width,
                             n_multipliers, n_inverses});
      n_multipliers += tiles_for(below) * tile_height * width * n_parts;
      n_inverses += tiles_for(width) * tile_height * width * n_parts;
    }
    panels.rows.insert(panels.rows.end(), front.rows.begin(), front.rows.end());
    panels.rows.insert(panels.rows.end(), tile_height - 1, plan.place_of.size());
  }
  panels.multipliers.resize(n_multipliers);
  panels.inverses.resize(n_inverses);
  return panels;
}

/// Assembles and eliminates one front after the other. What is left of each waits on a stack.
class FrontalMatrix
{
public:
  FrontalMatrix(const Graph &graph, const Elimination &plan, const Pencil &matrix)
    : graph(graph), plan(plan), matrix(matrix), n_parts(matrix.n_parts()), row_of(graph.size())
  {
  }

  void assemble(const Front &front)
  {
    size = front.rows.size();
    height = size + tile_height;
    entries.resize(std::max(entries.size(), n_parts * size * height));
    for (std::size_t j = 0; j < size; ++j)
    {
      row_of[front.rows[j]] = j;
      for (unsigned int part = 0; part < n_parts; ++part)
        std::fill(column(j, part) + j - std::min<std::size_t>(j, tile_height),
                  column(j, part) + height, 0.);
    }
    for (unsigned int j = 0; j < front.n_pivots; ++j)
      add_column_of_matrix(j, front.rows[j]);
    for (unsigned int k = 0; k < front.n_children; ++k)
      add_latest_update();
  }

  /// Eliminates the pivots of @p panel, which begin at row @p first.
  void eliminate(const std::size_t first, const Panel &panel, Panels &panels)
  {
    const std::size_t width = panel.width, below = first + width, n_below = panel.n_rows_below;
    const std::size_t column_length = std::size_t{tile_height} * n_parts;
    double *inverse = panels.inverses.data() + panel.inverse;
    double *multipliers = panels.multipliers.data() + panel.multipliers;
    invert_pivots(first, width, inverse);

    packed.assign(tiles_for(n_below) * width * column_length, 0.);
    for (std::size_t c = 0; c < width; ++c)
      for (unsigned int part = 0; part < n_parts; ++part)
        for (std::size_t i = 0; i < n_below; ++i)
          packed[in_tiles(i, c, part, width)] = -column(first + c, part)[below + i];
    const Layout as_tiles{multipliers, width * column_length, column_length, tile_height};
    add_product({packed.data(), inverse, n_below, width, width, as_tiles, false}, n_parts);
    if (n_below == 0)
      return;

    for (double &entry : packed)
      entry = -entry;
    const Layout trailing{column(below, 0) + below, tile_height, n_parts * height, height};
    add_product({multipliers, packed.data(), n_below, n_below, width, trailing, true}, n_parts);
  }

  /// Hands on what is left of the front: to its parent, or else to @p schur_updates.
  void finish(const Front &front, std::vector<double> &schur_updates)
  {
    const bool is_root = plan.is_root(front);
    std::vector<double> &target = is_root ? schur_updates : stack;
    if (!is_root)
      waiting.emplace_back(&front, stack.size());
    for (std::size_t j = front.n_pivots; j < size; ++j)
      for (unsigned int part = 0; part < n_parts; ++part)
        target.insert(target.end(), column(j, part) + j, column(j, part) + size);
  }

private:
  double *column(const std::size_t j, const unsigned int part)
  {
    return entries.data() + (j * n_parts + part) * height;
  }

  std::size_t in_tiles(const std::size_t row, const std::size_t c, const unsigned int part,
                       const std::size_t width) const
  {
    return ((row / tile_height * width + c) * n_parts + part) * tile_height + row % tile_height;
  }

  void add_column_of_matrix(const std::size_t j, const unsigned int place)
  {
    const unsigned int vertex = plan.vertex_at[place];
    for (std::size_t e = graph.starts[vertex]; e < graph.starts[vertex + 1]; ++e)
      if (const unsigned int other = plan.place_of[graph.columns[e]]; other >= place)
      {
        const std::complex<double> value = matrix[e];
        column(j, 0)[row_of[other]] += value.real();
        if (n_parts == 2)
          column(j, 1)[row_of[other]] += value.imag();
      }
  }

  void add_latest_update()
  {
    const auto [child, offset] = waiting.back();
    waiting.pop_back();
    targets.clear();
    for (std::size_t i = child->n_pivots; i < child->rows.size(); ++i)
      targets.push_back(row_of[child->rows[i]]);
    const double *next = stack.data() + offset;
    for (std::size_t j = 0; j < targets.size(); ++j)
      for (unsigned int part = 0; part < n_parts; ++part)
      {
        double *sums = column(targets[j], part);
        for (std::size_t i = j; i < targets.size(); ++i)
          sums[targets[i]] += *next++;
      }
    stack.resize(offset);
  }

  /// Gauss-Jordan elimination in its symmetric form, which leaves the negative of the inverse.
  void invert_pivots(const std::size_t first, const std::size_t n, double *tiles)
  {
    for (std::size_t j = 0; j < n; ++j)
      for (std::size_t i = j; i < n; ++i)
      {
        real[j * n + i] = column(first + j, 0)[first + i];
        imaginary[j * n + i] = n_parts == 2 ? column(first + j, 1)[first + i] : 0;
      }
    for (std::size_t k = 0; k < n; ++k)
      sweep_pivot(k, n);
    for (std::size_t j = 0; j < n; ++j)
      for (std::size_t i = j; i < n; ++i)
        for (unsigned int part = 0; part < n_parts; ++part)
          tiles[in_tiles(i, j, part, n)] = tiles[in_tiles(j, i, part, n)] =
            -(part == 0 ? real : imaginary)[j * n + i];
  }

  void sweep_pivot(const std::size_t k, const std::size_t n)
  {
    const auto lower = [&](const std::size_t i) { return std::min(i, k) * n + std::max(i, k); };
    for (std::size_t i = 0; i < n; ++i)
    {
      real_row[i] = real[lower(i)];
      imaginary_row[i] = imaginary[lower(i)];
    }
    const std::complex<double> reciprocal = 1. / std::complex(real_row[k], imaginary_row[k]);
    for (std::size_t j = 0; j < n; ++j)
    {
      const std::complex<double> factor = reciprocal * std::complex(real_row[j], imaginary_row[j]);
      for (std::size_t i = j; i < n; ++i)
        real[j * n + i] -= factor.real() * real_row[i] - factor.imag() * imaginary_row[i];
      for (std::size_t i = j; n_parts == 2 && i < n; ++i)
        imaginary[j * n + i] -= factor.real() * imaginary_row[i] + factor.imag() * real_row[i];
      factors[j] = j == k ? -reciprocal : factor;
    }
    for (std::size_t j = 0; j < n; ++j)
    {
      real[lower(j)] = factors[j].real();
      imaginary[lower(j)] = factors[j].imag();
    }
  }

  const Graph &graph;
  const Elimination &plan;
  const Pencil &matrix;
  const unsigned int n_parts;

  /// The lower triangle of the current front, by columns with room for a whole last tile.
  std::vector<double> entries;
  std::size_t size = 0, height = 0;
  std::vector<unsigned int> row_of, targets;
  std::vector<double> packed, stack;
  /// The fronts whose updates are on the stack, and where each begins.
  std::vector<std::pair<const Front *, std::size_t>> waiting;

  std::array<double, std::size_t{max_panel_width} * max_panel_width> real{}, imaginary{};
  std::array<double, max_panel_width> real_row{}, imaginary_row{};
  std::array<std::complex<double>, max_panel_width> factors;
};
} // namespace

Factors factorize(const Graph &graph, const Elimination &plan, const Pencil &matrix)
{
  Factors factors{empty_panels(plan, matrix.n_parts()), {}};
  FrontalMatrix frontal(graph, plan, matrix);
  auto panel = factors.panels.list.begin();
  for (const Front &front : plan.fronts)
  {
    frontal.assemble(front);
    for (unsigned int done = 0; done < front.n_pivots; done += max_panel_width)
      frontal.eliminate(done, *panel++, factors.panels);
    frontal.finish(front, factors.schur_updates);
  }
  return factors;
}
} // namespace pintoc::internal::sparse
