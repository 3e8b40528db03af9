#pragma once

#include "base/vector_operations.h"

#include <vector>

namespace pintoc::internal
{
/**
 * A fixed set of linear combinations of vectors, planned once and then applied in one pass over
 * memory. The vectors must stay where they are. A row may read its own output, but no other row's.
 */
template <typename VectorType>
class Combination
{
public:
  /// Starts the row that is written to @p output.
  Combination &row(VectorType &output)
  {
    outputs.push_back(&output);
    output_entries.push_back(nullptr);
    rows.ends.push_back(rows.terms.size());
    return *this;
  }

  /// Adds factor * input to the current row.
  Combination &plus(const double factor, const VectorType &input)
  {
    if (factor == 0)
      return *this;
    const unsigned int index = std::find(inputs.begin(), inputs.end(), &input) - inputs.begin();
    if (index == inputs.size())
    {
      inputs.push_back(&input);
      input_entries.push_back(nullptr);
    }
    rows.terms.push_back({factor, index});
    ++rows.ends.back();
    return *this;
  }

  void apply()
  {
    if (outputs.empty())
      return;
    for (unsigned int b = 0; b < block_count(*outputs[0]); ++b)
    {
      // A user's function may have swapped a vector's storage since the last call.
      for (std::size_t i = 0; i < inputs.size(); ++i)
        input_entries[i] = entries(*inputs[i], b);
      for (std::size_t i = 0; i < outputs.size(); ++i)
        output_entries[i] = entries(*outputs[i], b);
      kernels::combine(rows, input_entries.data(), output_entries.data(),
                       entry_count(*outputs[0], b));
    }
  }

private:
  kernels::Rows rows;
  std::vector<const VectorType *> inputs;
  std::vector<VectorType *> outputs;
  std::vector<const double *> input_entries;
  std::vector<double *> output_entries;
};
} // namespace pintoc::internal
