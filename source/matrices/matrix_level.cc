#include <pintoc/internal/matrices/matrix_level.h>

#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/base/kernels.h>
#include <pintoc/internal/base/text.h>

#include "matrices/aggregation.h"
#include "matrices/factorizations.h"

#include <cmath>

namespace pintoc::internal
{
namespace
{
/// Whether two matrices agree to rounding, beside the largest entry of each row.
bool agree(const RowMatrix &a, const RowMatrix &b)
{
  const auto largest = [](const SparseRow &row)
  {
    double most = 0;
    for (const auto &entry : row)
      most = std::max(most, std::abs(entry.second));
    return most;
  };
  const RowMatrix difference = a.combined(1, -1, b);
  bool differ = false;
  for (std::size_t i = 0; i < a.rows.size(); ++i)
    differ = differ || largest(difference.rows[i]) > 1e-12 * largest(a.rows[i]);
  return !on_any_rank(a.row_ranges.communicator, differ);
}

/// The sum of all entries over that of the diagonal is near 0 for diffusion, and above 1 for a
/// mass.
struct Sums
{
  explicit Sums(const RowMatrix &matrix)
  {
    for (const double entry : matrix.diagonal())
      trace += entry;
    for (const SparseRow &row : matrix.rows)
      for (const auto &entry : row)
      {
        all += entry.second;
        magnitudes += std::abs(entry.second);
      }
    trace = sum_over(matrix.row_ranges.communicator, trace);
    magnitudes = sum_over(matrix.row_ranges.communicator, magnitudes);
    all = sum_over(matrix.row_ranges.communicator, all);
  }

  double trace = 0, all = 0, magnitudes = 0;
};

void check_matrices(const RowMatrix &mass, const RowMatrix &stiffness)
{
  const Sums of_mass(mass), of_stiffness(stiffness);
  AssertThrow(std::isfinite(of_mass.all + of_stiffness.all),
              ExcInput("MatrixEquation: an entry of the matrices is not finite."));
  AssertThrow(
    !(of_mass.all < 0.3 * of_mass.trace && of_stiffness.all > 0.99 * of_stiffness.trace &&
      of_stiffness.trace > 0),
    ExcInput("MatrixEquation: the mass matrix comes first, and the stiffness matrix second."));
  AssertThrow(agree(mass, mass.transposed()),
              ExcInput("MatrixEquation: the mass matrix is not symmetric."));
  AssertThrow(
    !(of_stiffness.trace < -0.1 * of_stiffness.magnitudes &&
      std::abs(of_stiffness.all) < -0.3 * of_stiffness.trace),
    ExcInput(
      "MatrixEquation: the stiffness matrix has the wrong sign. The equation is M y' + K y = s."));
}
} // namespace

struct MatrixLevel::Implementation
{
  /// C^T M C and C^T K C, and C itself.
  RowMatrix mass, stiffness, expansion;
  bool is_symmetric;
  CompressedMatrix whole_mass, mass_rows, rate_rows, transposed_rate_rows, expand, condense;
  std::vector<double> scratch, shifted, norm_weights;

  /// They are set up at their first use.
  std::optional<Factorizations> factorizations = std::nullopt;
  std::optional<CompressedMatrix> prolongation = std::nullopt, restriction = std::nullopt;
  std::shared_ptr<MatrixLevel> coarser = nullptr;
};

MatrixLevel::MatrixLevel(GivenMatrices given, MPI_Comm space)
  : space(space), n_rows(given.mass.size()), inhomogeneities(std::move(given.inhomogeneities))
{
  const Ranges ranges(n_rows, space);
  first_row = ranges.first();
  size = ranges.size();
  bool loses_values = false;
  for (unsigned int i = 0; i < n_rows; ++i)
  {
    if (given.expansion[i] == SparseRow{{first_row + i, 1}})
      continue;
    fixed.push_back(i);
    // Assembly that knows the constraints leaves only a made-up diagonal in their rows.
    const auto is_bare = [&](const SparseRow &row)
    { return row.empty() || (row.size() == 1 && row[0].first == first_row + i); };
    if (!is_bare(given.mass[i]) || !is_bare(given.stiffness[i]))
      continue;
    given.mass[i] = given.stiffness[i] = {};
    lacks_dirichlet_columns = lacks_dirichlet_columns || given.expansion[i].empty();
    loses_values = loses_values || inhomogeneities[i] != 0;
  }
  has_constraints = on_any_rank(space, !fixed.empty());
  lacks_dirichlet_columns = on_any_rank(space, lacks_dirichlet_columns);
  AssertThrow(!on_any_rank(space, loses_values),
              ExcInput("MatrixEquation: constraints with values other than 0 need matrices that "
                       "were assembled without them."));

  const RowMatrix whole_mass{ranges, ranges, std::move(given.mass)},
    whole_stiffness{ranges, ranges, std::move(given.stiffness)},
    expansion{ranges, ranges, std::move(given.expansion)}, condensation = expansion.transposed();
  check_matrices(whole_mass, whole_stiffness);
  const RowMatrix mirrored = whole_stiffness.transposed(),
                  mass_rows = condensation.times(whole_mass),
                  stiffness_rows = condensation.times(whole_stiffness);
  const std::vector<double> zeros(n_rows);
  implementation = std::make_unique<Implementation>(Implementation{
    mass_rows.times(expansion), stiffness_rows.times(expansion), expansion,
    agree(whole_stiffness, mirrored), CompressedMatrix(whole_mass), CompressedMatrix(mass_rows),
    CompressedMatrix(stiffness_rows), CompressedMatrix(condensation.times(mirrored)),
    CompressedMatrix(expansion), CompressedMatrix(condensation), zeros, zeros, zeros});

  Implementation &self = *implementation;
  std::vector<double> masses = self.mass.diagonal();
  const std::vector<double> rates = self.stiffness.diagonal();
  for (const unsigned int i : fixed)
    masses[i] = HUGE_VAL;
  std::string fault;
  for (std::size_t i = 0; i < n_rows; ++i)
  {
    if (!(masses[i] > 0))
      fault = text("MatrixEquation: the mass matrix must be positive definite, but has ", masses[i],
                   " on the diagonal of row ", first_row + i, ".");
    self.norm_weights[i] = 1 / masses[i];
    stiffness = std::max(stiffness, 2 * rates[i] / masses[i]);
  }
  fault = first_message(space, fault);
  AssertThrow(fault.empty(), ExcInput(fault));
  stiffness = max_over(space, stiffness);
  apply_mass(std::vector<double>(n_rows, 1).data(), self.scratch.data());
  const double norm_of_one = dual_norm(self.scratch.data());
  AssertThrow(norm_of_one > 0, ExcInput("MatrixEquation: the constraints leave no unknown."));
  for (double &weight : self.norm_weights)
    weight /= norm_of_one * norm_of_one;
}

MatrixLevel::~MatrixLevel() = default;

void MatrixLevel::apply_mass(const double *y, double *result)
{
  implementation->mass_rows.multiply(y, result);
}

void MatrixLevel::apply_rate(const double *y, double *result, const bool transposed)
{
  (transposed ? implementation->transposed_rate_rows : implementation->rate_rows)
    .multiply(y, result);
  kernels::axpby(result, -1, result, 0, result, n_rows);
}

void MatrixLevel::weigh(const double *y, double *result)
{
  implementation->whole_mass.multiply(y, result);
}

void MatrixLevel::condense(double *load)
{
  if (!has_constraints)
    return;
  std::copy_n(load, n_rows, implementation->scratch.begin());
  implementation->condense.multiply(implementation->scratch.data(), load);
}

void MatrixLevel::constrain(double *y, const double *g)
{
  if (!has_constraints)
    return;
  Implementation &self = *implementation;
  if (g != nullptr)
    kernels::axpby(self.shifted.data(), 1, y, -1, g, n_rows);
  const double *x = self.expand.by_column(g != nullptr ? self.shifted.data() : y);
  for (const unsigned int i : fixed)
  {
    double value = g != nullptr ? g[i] : 0, terms = 0;
    for (int e = self.expand.starts[i]; e < self.expand.starts[i + 1]; ++e)
    {
      value += self.expand.values[e] * x[self.expand.columns[e]];
      terms += std::abs(self.expand.values[e] * x[self.expand.columns[e]]);
    }
    // A change by rounding would pass for new Dirichlet values, which cost a step a residual.
    if (!(std::abs(y[i] - value) <= 1e-14 * terms))
      y[i] = value;
  }
}

void MatrixLevel::solve(const std::complex<double> gamma, double *real, double *imaginary,
                        const bool transposed)
{
  Implementation &self = *implementation;
  if (!self.factorizations)
    self.factorizations.emplace(self.mass, self.stiffness, self.is_symmetric, fixed);
  self.factorizations->solve(gamma, real, imaginary, transposed);
  constrain(real, nullptr);
  if (gamma.imag() != 0)
    constrain(imaginary, nullptr);
}

double MatrixLevel::dual_norm(const double *dual) const
{
  double square = 0;
  for (std::size_t i = 0; i < n_rows; ++i)
    square += implementation->norm_weights[i] * dual[i] * dual[i];
  return std::sqrt(sum_over(space, square));
}

std::vector<double> MatrixLevel::lumped_mass()
{
  std::vector<double> weights(n_rows), diagonal = implementation->mass.diagonal();
  apply_mass(std::vector<double>(n_rows, 1).data(), weights.data());
  double volume = 0, trace = 0;
  bool is_positive = true;
  for (std::size_t i = 0; i < n_rows; ++i)
  {
    volume += weights[i];
    trace += diagonal[i];
    is_positive = is_positive && weights[i] >= 1e-2 * diagonal[i];
  }
  volume = sum_over(space, volume);
  // The sums of rows vanish at the corners of quadratic simplices. A scaled diagonal does not.
  const double scale = volume / sum_over(space, trace);
  if (on_any_rank(space, !is_positive))
    kernels::axpby(weights.data(), scale, diagonal.data(), 0, diagonal.data(), n_rows);
  // These act on nothing, so any small weight will do.
  for (const unsigned int i : fixed)
    weights[i] = 1e-12 * volume / static_cast<double>(size);
  return weights;
}

std::shared_ptr<MatrixLevel> MatrixLevel::coarsen(const double factor)
{
  Implementation &self = *implementation;
  if (self.coarser || static_cast<double>(size) < 8 * factor)
    return self.coarser;
  const std::optional<RowMatrix> basis = smoothed_aggregation(self.mass, self.stiffness, factor);
  if (!basis)
    return nullptr;
  const RowMatrix restriction = basis->transposed();
  GivenMatrices coarse{restriction.times(self.mass.times(*basis)).rows,
                       restriction.times(self.stiffness.times(*basis)).rows,
                       {},
                       std::vector<double>(restriction.rows.size())};
  for (std::size_t i = 0; i < restriction.rows.size(); ++i)
    coarse.expansion.push_back({{restriction.row_ranges.first() + i, 1}});
  self.prolongation.emplace(self.expansion.times(*basis));
  self.restriction.emplace(restriction);
  return self.coarser = std::make_shared<MatrixLevel>(std::move(coarse), space);
}

void MatrixLevel::prolongate_and_add(const double *coarse, double *fine)
{
  double *change = implementation->scratch.data();
  implementation->prolongation->multiply(coarse, change);
  kernels::axpby(fine, 1, fine, 1, change, n_rows);
}

void MatrixLevel::restrict_residual(const double *fine, double *coarse)
{
  implementation->restriction->multiply(fine, coarse);
}

void MatrixLevel::restrict_solution(const double *fine, double *coarse)
{
  apply_mass(fine, implementation->scratch.data());
  restrict_residual(implementation->scratch.data(), coarse);
  implementation->coarser->solve(0, coarse, nullptr, false);
}
} // namespace pintoc::internal
