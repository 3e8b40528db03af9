#include "matrices/factorizations.h"

#include "sparse/dissection.h"
#include "sparse/subdomain.h"

#include <numeric>

namespace pintoc::internal
{
namespace
{
/// The number of edges from @p origin to each of this rank's rows, or 0 where there is no way.
std::vector<double> distances_from(const unsigned int origin, const CompressedMatrix &matrix)
{
  std::vector<double> distances(matrix.starts.size() - 1);
  std::vector<unsigned int> reached = {origin};
  for (std::size_t k = 0; k < reached.size(); ++k)
    for (int e = matrix.starts[reached[k]]; e < matrix.starts[reached[k] + 1]; ++e)
      if (const unsigned int next = matrix.columns[e];
          next < distances.size() && next != origin && distances[next] == 0)
      {
        distances[next] = distances[reached[k]] + 1;
        reached.push_back(next);
      }
  return distances;
}

/**
 * Matrices come without coordinates. METIS needs none. Without it, the distances from three rows
 * that lie far apart stand in for them.
 */
std::vector<Position> stand_in_positions(const CompressedMatrix &matrix)
{
  std::vector<Position> positions(matrix.starts.size() - 1);
  if (sparse::has_metis() || positions.empty())
    return positions;
  // The longest row is not a fixed one, which has no neighbours.
  std::vector<int> lengths(matrix.starts.size());
  std::adjacent_difference(matrix.starts.begin(), matrix.starts.end(), lengths.begin());
  std::vector<double> nearest = distances_from(
    std::max_element(lengths.begin() + 1, lengths.end()) - lengths.begin() - 1, matrix);
  for (unsigned int d = 0; d < 3; ++d)
  {
    const std::vector<double> distances =
      distances_from(std::max_element(nearest.begin(), nearest.end()) - nearest.begin(), matrix);
    for (std::size_t i = 0; i < positions.size(); ++i)
    {
      positions[i][d] = distances[i];
      nearest[i] = d == 0 ? distances[i] : std::min(nearest[i], distances[i]);
    }
  }
  return positions;
}

sparse::Subdomain subdomain_of(const RowMatrix &mass, const RowMatrix &stiffness,
                               const bool is_symmetric, const std::vector<unsigned int> &fixed)
{
  const RowMatrix either = mass.combined(0, 0, stiffness),
                  pattern = either.combined(0, 0, either.transposed());
  CompressedMatrix masses(pattern.combined(0, 1, mass));
  const CompressedMatrix rates(pattern.combined(0, 1, stiffness));
  std::optional<CompressedMatrix> transposed;
  if (!is_symmetric)
    transposed.emplace(pattern.combined(0, 1, stiffness.transposed()));

  const auto row = [&](const unsigned int i)
  {
    const int start = masses.starts[i];
    return sparse::LocalMatrices::Row{masses.starts[i + 1] - start, masses.columns.data() + start,
                                      masses.values.data() + start, rates.values.data() + start,
                                      (transposed ? *transposed : rates).values.data() + start};
  };
  const auto by_column = [&](const std::vector<double> &by_row)
  {
    const double *all = masses.by_column(by_row.data());
    return std::vector<double>(all, all + masses.n_columns());
  };
  std::vector<int> own_rows(mass.rows.size());
  std::iota(own_rows.begin(), own_rows.end(), 0);
  own_rows.resize(masses.n_columns(), -1);
  return sparse::make_subdomain({row, is_symmetric, own_rows, by_column}, fixed,
                                stand_in_positions(masses), mass.row_ranges.communicator);
}
} // namespace

Factorizations::Factorizations(const RowMatrix &mass, const RowMatrix &stiffness,
                               const bool is_symmetric, const std::vector<unsigned int> &fixed)
  : solver(subdomain_of(mass, stiffness, is_symmetric, fixed), mass.row_ranges.communicator)
{
}

void Factorizations::solve(const std::complex<double> gamma, double *real, double *imaginary,
                           const bool transposed)
{
  solver.solve(shifts.get(gamma, false, [&] { return solver.factorize(gamma); }), real, imaginary,
               transposed);
}
} // namespace pintoc::internal
