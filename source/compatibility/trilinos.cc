#include "compatibility/trilinos.h"

#ifdef PINTOC_WITH_AMG
#include <deal.II/lac/trilinos_precondition.h>
#endif

#ifdef PINTOC_USES_EPETRA
#include "compatibility/epetra.h"
#else
#include "compatibility/tpetra.h"
#endif

namespace pintoc::internal::trilinos
{
void decouple(Matrix &matrix, const std::vector<unsigned int> &rows)
{
  std::vector<double> is_alone(matrix.local_size());
  for (const unsigned int row : rows)
    is_alone[row] = 1;
  const std::vector<double> column_is_alone = by_column(matrix, is_alone);
  const std::vector<int> own_rows = rows_of_columns(matrix);
  for (unsigned int i = 0; i < is_alone.size(); ++i)
  {
    const Row row = local_row(matrix, i);
    for (int k = 0; k < row.length; ++k)
      if (is_alone[i] + column_is_alone[row.columns[k]] > 0 &&
          own_rows[row.columns[k]] != static_cast<int>(i))
        const_cast<double *>(row.values)[k] = 0;
  }
}

AlgebraicMultigrid::AlgebraicMultigrid([[maybe_unused]] const Matrix &matrix,
                                       [[maybe_unused]] const double aggregation_threshold,
                                       [[maybe_unused]] const bool is_symmetric)
{
#ifdef PINTOC_WITH_AMG
  using Amg = dealii::TrilinosWrappers::PreconditionAMG;
  Amg::AdditionalData data;
  data.aggregation_threshold = aggregation_threshold;
  if (!is_symmetric)
    smooth_for_flows(data);
  const auto amg = std::make_shared<Amg>();
  amg->initialize(matrix, data);
  cycle = [amg](Vector &x, const Vector &b) { precondition(*amg, x, b); };
#endif
}
} // namespace pintoc::internal::trilinos
