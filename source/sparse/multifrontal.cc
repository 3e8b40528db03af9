#include "sparse/multifrontal.h"

#include <algorithm>
#include <array>
#include <utility>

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

  /// Inverts the pivots of @p panel, which begin at row @p first, by symmetric Gauss-Jordan sweeps.
  void invert_pivots(const std::size_t first, const Panel &panel, Panels &panels)
  {
    const std::size_t n = panel.width;
    for (std::size_t j = 0; j < n; ++j)
      for (std::size_t i = j; i < n; ++i)
      {
        real[j * n + i] = column(first + j, 0)[first + i];
        imaginary[j * n + i] = n_parts == 2 ? column(first + j, 1)[first + i] : 0;
      }
    for (std::size_t k = 0; k < n; ++k)
      sweep_pivot(k, n);
    // The sweeps leave the negative of the inverse.
    double *tiles = panels.inverses.data() + panel.inverse;
    for (std::size_t j = 0; j < n; ++j)
      for (std::size_t i = j; i < n; ++i)
        for (unsigned int part = 0; part < n_parts; ++part)
          tiles[in_tiles(i, j, part, n)] = tiles[in_tiles(j, i, part, n)] =
            -(part == 0 ? real : imaginary)[j * n + i];
  }

  /// In the lower triangle.
  std::complex<double> entry(const std::size_t i, const std::size_t j)
  {
    return {column(j, 0)[i], n_parts == 2 ? column(j, 1)[i] : 0};
  }

  void store(const std::complex<double> value, const std::size_t i, const std::size_t j,
             const Panel &panel, Panels &panels) const
  {
    for (unsigned int part = 0; part < n_parts; ++part)
      panels.inverses[panel.inverse + in_tiles(i, j, part, panel.width)] =
        part == 0 ? value.real() : value.imag();
  }

  /// Once the pivots are inverted: forms the panel's multipliers, and keeps the rows below it.
  void form_multipliers(const std::size_t first, const Panel &panel, Panels &panels)
  {
    const std::size_t width = panel.width, below = first + width, n_below = panel.n_rows_below;
    const std::size_t column_length = std::size_t{tile_height} * n_parts;
    packed.assign(tiles_for(n_below) * width * column_length, 0.);
    for (std::size_t c = 0; c < width; ++c)
      for (unsigned int part = 0; part < n_parts; ++part)
        for (std::size_t i = 0; i < n_below; ++i)
          packed[in_tiles(i, c, part, width)] = -column(first + c, part)[below + i];
    const Layout as_tiles{panels.multipliers.data() + panel.multipliers, width * column_length,
                          column_length, tile_height};
    add_product({packed.data(), panels.inverses.data() + panel.inverse, n_below, width, width,
                 as_tiles, false},
                n_parts);
    for (double &entry : packed)
      entry = -entry;
  }

  /// Eliminates the panel from the rest of the front. A symmetric front is its own @p transposed.
  void update(const std::size_t first, const Panel &panel, const Panels &panels,
              const FrontalMatrix &transposed)
  {
    const std::size_t below = first + panel.width, n_below = panel.n_rows_below;
    if (n_below == 0)
      return;
    const Layout trailing{column(below, 0) + below, tile_height, n_parts * height, height};
    add_product({panels.multipliers.data() + panel.multipliers, transposed.packed.data(), n_below,
                 n_below, panel.width, trailing, true},
                n_parts);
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

/// Gauss-Jordan elimination without pivoting, on a matrix by rows.
void invert_in_place(std::vector<std::complex<double>> &a, const std::size_t n)
{
  for (std::size_t k = 0; k < n; ++k)
  {
    std::complex<double> *pivot_row = &a[k * n];
    const std::complex<double> reciprocal = 1. / std::exchange(pivot_row[k], 1);
    for (std::size_t j = 0; j < n; ++j)
      pivot_row[j] *= reciprocal;
    for (std::size_t i = 0; i < n; ++i)
    {
      if (i == k)
        continue;
      // Written out, the product needs no test for infinities, and so is vectorized.
      const std::complex<double> factor = std::exchange(a[i * n + k], 0);
      for (std::size_t j = 0; j < n; ++j)
        a[i * n + j] -=
          std::complex(factor.real() * pivot_row[j].real() - factor.imag() * pivot_row[j].imag(),
                       factor.real() * pivot_row[j].imag() + factor.imag() * pivot_row[j].real());
    }
  }
}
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
    {
      frontal.invert_pivots(done, *panel, factors.panels);
      frontal.form_multipliers(done, *panel, factors.panels);
      frontal.update(done, *panel++, factors.panels, frontal);
    }
    frontal.finish(front, factors.schur_updates);
  }
  return factors;
}

std::array<Factors, 2> factorize(const Graph &graph, const Elimination &plan, const Pencil &matrix,
                                 const Pencil &transposed)
{
  std::array<Factors, 2> factors = {
    {{empty_panels(plan, matrix.n_parts()), {}}, {empty_panels(plan, matrix.n_parts()), {}}}};
  auto &[of_lower, of_upper] = factors;
  // A front takes a row of its pencil for a column.
  FrontalMatrix lower(graph, plan, transposed), upper(graph, plan, matrix);
  std::vector<std::complex<double>> pivots;
  auto panel = of_lower.panels.list.begin();
  for (const Front &front : plan.fronts)
  {
    lower.assemble(front);
    upper.assemble(front);
    for (unsigned int done = 0; done < front.n_pivots; done += max_panel_width, ++panel)
    {
      const std::size_t n = panel->width;
      pivots.resize(n * n);
      for (std::size_t i = 0; i < n; ++i)
        for (std::size_t j = 0; j < n; ++j)
          pivots[i * n + j] =
            i >= j ? lower.entry(done + i, done + j) : upper.entry(done + j, done + i);
      invert_in_place(pivots, n);
      // Products and solves both take the transpose of what a panel holds.
      for (std::size_t i = 0; i < n; ++i)
        for (std::size_t j = 0; j < n; ++j)
        {
          lower.store(pivots[i * n + j], j, i, *panel, of_lower.panels);
          upper.store(pivots[i * n + j], i, j, *panel, of_upper.panels);
        }
      lower.form_multipliers(done, *panel, of_lower.panels);
      upper.form_multipliers(done, *panel, of_upper.panels);
      lower.update(done, *panel, of_lower.panels, upper);
      upper.update(done, *panel, of_upper.panels, lower);
    }
    lower.finish(front, of_lower.schur_updates);
    upper.finish(front, of_upper.schur_updates);
  }
  // Backward substitution in U needs the inverse that the multipliers of L were made with.
  of_lower.panels.inverses.swap(of_upper.panels.inverses);
  return factors;
}
} // namespace pintoc::internal::sparse
