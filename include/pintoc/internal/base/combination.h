#pragma once

#include <pintoc/internal/base/vector_operations.h>

#include <vector>

namespace pintoc::internal
{
/**
 * A fixed sequence of linear combinations of vectors, planned once and then applied in one pass
 * over memory. The vectors must stay where they are. See kernels::Row for what a row can do. A
 * factor may be a multiple of the size of the current time step, so that one plan serves all steps.
 */
template <typename VectorType>
class Combination
{
public:
  /// Refers to @p diagonal, and to the variable that holds the current @p step_size.
  explicit Combination(const VectorType *diagonal = nullptr, const double *step_size = nullptr)
    : diagonal(diagonal), step_size(step_size)
  {
  }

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

  /// Adds step size * weight * input to the current row.
  Combination &plus_rate(const double weight, const VectorType &input)
  {
    return add_rate(Place::plain, weight, input);
  }

  /// Adds step size * weight * diagonal * input to the current row.
  Combination &plus_diagonal_rate(const double weight, const VectorType &input)
  {
    return add_rate(Place::scaled, weight, input);
  }

  /// Divides the current row by 1 - step size * weight * diagonal.
  void solve_shifted(const double weight)
  {
    rates.push_back({rows.size() - 1, Place::shift, 0, weight});
  }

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
    if (!rates.empty() && *step_size != planned_step_size)
      rescale();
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
  enum class Place
  {
    plain,
    scaled,
    shift
  };

  /// A number in the rows that is `weight` times the step size.
  struct Rate
  {
    std::size_t row;
    Place place;
    std::size_t term;
    double weight;
  };

  std::vector<kernels::Row::Term> &terms_of(const std::size_t row, const Place place)
  {
    return place == Place::plain ? rows[row].plain : rows[row].scaled;
  }

  Combination &add_rate(const Place place, const double weight, const VectorType &input)
  {
    std::vector<kernels::Row::Term> &terms = terms_of(rows.size() - 1, place);
    if (weight != 0)
      rates.push_back({rows.size() - 1, place, terms.size(), weight});
    return add_term(terms, weight, input);
  }

  void rescale()
  {
    planned_step_size = *step_size;
    for (const Rate &rate : rates)
      (rate.place == Place::shift ? rows[rate.row].gamma
                                  : terms_of(rate.row, rate.place)[rate.term].factor) =
        planned_step_size * rate.weight;
  }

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
  const double *step_size;
  double planned_step_size = 0;
  std::vector<Rate> rates;
  std::vector<kernels::Row> rows;
  std::vector<const VectorType *> inputs;
  std::vector<VectorType *> outputs;
  std::vector<const double *> input_entries;
};
} // namespace pintoc::internal
