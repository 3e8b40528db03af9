#pragma once

#include <pintoc/internal/step/diagonal_kernels.h>
#include <pintoc/internal/step/level.h>

namespace pintoc::internal
{
/// Runs kernels::pass_over() on the vectors of a level whose F_I is diagonal.
template <typename VectorType>
class DiagonalPass
{
public:
  static bool applies(const Level<VectorType> &level)
  {
    return level.equation.implicit_diagonal &&
           level.nodes.n_nodes() <= kernels::DiagonalStep::max_nodes;
  }

  explicit DiagonalPass(Level<VectorType> &level) : level(level)
  {
    kernel.n_nodes = level.nodes.n_nodes();
    kernel.first_unknown = level.nodes.tableau.first_unknown;
    for (const VectorType &vector : level.forcing)
      forcing.push_back(&vector);
  }

  /// Leaves the level's residuals. Without an F_E, it can first sweep or take a guess.
  void run(const bool with_sweep, const typename StepValues<VectorType>::Guess &guess = nullptr)
  {
    StepValues<VectorType> &nodes = level.nodes;
    const std::vector<VectorType> &explicit_parts = level.functions.explicit_parts;
    if (nodes.step_size != scaled_for)
      scale_weights();
    kernel.squares = {};
    kernel.end_square = 0;
    for (unsigned int b = 0; b < block_count(nodes.start); ++b)
    {
      kernel.diagonal = entries(*level.equation.implicit_diagonal, b);
      kernel.start = entries(nodes.start, b);
      for (unsigned int m = 0; m < kernel.n_nodes; ++m)
      {
        kernel.forcing[m] = forcing.empty() ? nullptr : entries(*forcing[m], b);
        kernel.guess[m] = guess ? entries(guess(m), b) : nullptr;
        kernel.values[m] = entries(nodes.values[m], b);
        kernel.explicit_parts[m] = explicit_parts.empty() ? nullptr : entries(explicit_parts[m], b);
        kernel.residuals[m] = entries(level.residuals.at_nodes[m], b);
      }
      kernels::pass_over(kernel, with_sweep, entry_count(nodes.start, b));
    }
    advance_messages();
    level.residuals.squares.assign(kernel.squares.begin() + kernel.first_unknown,
                                   kernel.squares.begin() + kernel.n_nodes);
    level.residuals.squares.push_back(kernel.end_square);
    level.residuals.are_current = true;
  }

  /// Its options may be set here; run() fills in the vectors and the weights.
  kernels::DiagonalStep kernel;
  /// What the kernel takes as its forcing: at first the level's.
  std::vector<const VectorType *> forcing;

private:
  void scale_weights()
  {
    const Tableau &tableau = level.nodes.tableau;
    scaled_for = level.nodes.step_size;
    for (unsigned int m = 0; m < kernel.n_nodes; ++m)
      for (unsigned int j = 0; j < kernel.n_nodes; ++j)
      {
        kernel.integration[m][j] = scaled_for * tableau.integration[m][j];
        kernel.implicit_weights[m][j] = scaled_for * tableau.implicit_weights[m][j];
      }
  }

  Level<VectorType> &level;
  double scaled_for = 0;
};
} // namespace pintoc::internal
