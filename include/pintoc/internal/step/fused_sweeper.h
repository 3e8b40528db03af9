#pragma once

#include <pintoc/internal/step/diagonal_pass.h>
#include <pintoc/internal/step/sweeper.h>

namespace pintoc::internal
{
/**
 * For a diagonal F_I and no F_E, where each entry is an equation of its own. A sweep or a guess
 * shares its pass with the residuals, and the kernel integrates the source as it goes.
 */
template <typename VectorType>
class FusedSweeper : public Sweeper<VectorType>
{
  using Base = Sweeper<VectorType>;

public:
  using Base::level;

  static bool applies(const Level<VectorType> &level)
  {
    return DiagonalPass<VectorType>::applies(level) && !level.equation.explicit_function;
  }

  explicit FusedSweeper(Level<VectorType> &level)
    : Base(level), pass(level),
      sources(this->has_source() ? level.nodes.n_nodes() : 0, level.nodes.start)
  {
    pass.kernel.is_source = level.nodes.is_finest();
    for (const VectorType &source : sources)
      pass.forcing.push_back(&source);
  }

  void take_guess(const typename Base::Guess &guess) override { pass.run(false, guess); }
  void sweep(double /*solve_tolerance*/, std::string & /*failure*/) override { pass.run(true); }

  double replace_start(const std::vector<double> &packed) override
  {
    StepValues<VectorType> &nodes = level.nodes;
    if (!has_plain_entries())
      return Base::replace_start(packed);
    double weight = 0;
    for (unsigned int m = 0; nodes.tableau.first_unknown == 1 && m < nodes.n_nodes(); ++m)
      weight = std::max(weight, nodes.step_size * std::abs(nodes.tableau.integration[m][0]));
    const double square = kernels::replace_start(entries(nodes.start, 0), packed.data(), weight,
                                                 entries(*level.equation.implicit_diagonal, 0),
                                                 entry_count(nodes.start));
    level.evaluate_start();
    return level.norm.from_square(sum_over(level.norm.space, square));
  }

  double forcing_size(const unsigned int m) const override
  {
    return sources.empty() ? Base::forcing_size(m)
                           : level.nodes.step_size * level.norm(*pass.forcing[m]);
  }

  void expect_reads(const typename Base::Ranges &ranges) override
  {
    if (ranges.empty() || !has_plain_entries())
      return;
    constexpr unsigned int group = kernels::DiagonalStep::group;
    is_read.assign(entry_count(level.nodes.start) / group + 1, 0);
    for (const auto &[begin, end] : ranges)
      for (std::size_t i = begin; i < end; ++i)
        is_read.at(i / group) = 1;
    pass.kernel.is_read = is_read.data();
  }

  void set_source_shortcut(const SourceShortcut<VectorType> &given) override
  {
    shortcut = given;
    pass.kernel.source_factor = given.factor;
  }

private:
  /// Whether a vector is one array, and its norm follows from the squares that a kernel sums up.
  bool has_plain_entries() const
  {
    return level.norm.is_euclidean() && block_count(level.nodes.start) == 1;
  }

  void sample_source() override
  {
    for (unsigned int m = 0; m < sources.size(); ++m)
      if (shortcut.sample)
        pass.forcing[m] = &shortcut.sample(level.nodes.point(m), sources[m]);
      else
        level.equation.source(level.nodes.point(m), sources[m]);
  }

  void form_residuals() override { pass.run(false); }

  DiagonalPass<VectorType> pass;
  std::vector<VectorType> sources;
  SourceShortcut<VectorType> shortcut;
  std::vector<unsigned char> is_read;
};
} // namespace pintoc::internal
