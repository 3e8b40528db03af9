#pragma once

#include <pintoc/internal/base/vector_operations.h>

#include <vector>

namespace pintoc::internal
{
/**
 * A fixed sequence of linear combinations of vectors, planned once and then applied in one pass
 * over memory. The vectors must stay where they are. See kernels::Row for what a row can do.
 */
template <typename VectorType>
class Combination
{
public:
  explicit Combination(const VectorType *diagonal = nullptr) : diagonal(diagonal) {}

  /// Starts the row that is written to @p output.
  Combination &row(VectorType &output)
  {
    outputs.push_back(&output);
    rows.emplace_back();
    return *this;
  }

  /// Adds factor * input to the current row.
  Combination &plus(const double factor, const VectorType &input)
  {
    return add_term(rows.back().plain, factor, input);
  }

  /// Adds factor * diagonal * input to the current row.
  Combination &plus_scaled(const double factor, const VectorType &input)
  {
    return add_term(rows.back().scaled, factor, input);
  }

  /// Divides the current row by 1 - gamma * diagonal.
  void solve_shifted(const double gamma) { rows.back().gamma = gamma; }

  /// Has apply() sum up the squares of the current row's local entries.
  void measure() { rows.back().measured = true; }

  /// After apply(): those sums, one for each measured row.
  void get_squares(std::vector<double> &squares) const
  {
    squares.clear();
    for (const kernels::Row &row : rows)
      if (row.measured)
        squares.push_back(row.square);
  }

  void apply()
  {
    for (kernels::Row &row : rows)
      row.square = 0;
    for (unsigned int b = 0; !rows.empty() && b < block_count(*outputs[0]); ++b)
    {
      // A user's function may have swapped a vector's storage since the last call.
      for (std::size_t i = 0; i < inputs.size(); ++i)
        input_entries[i] = entries(*inputs[i], b);
      for (std::size_t i = 0; i < rows.size(); ++i)
        rows[i].output = entries(*outputs[i], b);
      kernels::combine(rows, input_entries.data(),
                       diagonal == nullptr ? nullptr : entries(*diagonal, b),
                       entry_count(*outputs[0], b));
    }
  }

private:
  Combination &add_term(std::vector<kernels::Row::Term> &terms, const double factor,
                        const VectorType &input)
  {
    if (factor == 0)
      return *this;
    const unsigned int index = std::find(inputs.begin(), inputs.end(), &input) - inputs.begin();
    if (index == inputs.size())
    {
      inputs.push_back(&input);
      input_entries.push_back(nullptr);
    }
    terms.push_back({factor, index});
    return *this;
  }

  const VectorType *diagonal;
  std::vector<kernels::Row> rows;
  std::vector<const VectorType *> inputs;
  std::vector<VectorType *> outputs;
  std::vector<const double *> input_entries;
};
} // namespace pintoc::internal
