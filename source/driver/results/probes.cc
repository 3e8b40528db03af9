#include "driver/results/probes.h"

#include <pintoc/internal/base/collective.h>

#include "base/files.h"
#include "space/components.h"

namespace pintoc::internal
{
std::vector<double> write_probes(const SolvedFields &solved, const Discretization::Probe &probe,
                                 const std::filesystem::path &directory)
{
  const TimeGrid &time = solved.grid.time;
  const std::size_t width = probe(solved.grid.vector()).size();
  std::vector<double> rows((time.n_steps() + 1) * width);
  const auto fill_row = [&](const std::size_t row, const DistributedVector &state)
  { std::copy_n(probe(state).begin(), width, &rows[row * width]); };
  solved.for_each_step(
    {"state"},
    [&](const unsigned int step, const std::vector<NodalData> &data)
    {
      if (step == 0)
        fill_row(0, solved.at_start("state", data[0]));
      fill_row(step + 1, data[0]({time.time(step, 1), step, solved.grid.rule.size() - 1}));
    });
  MPI_Allreduce(MPI_IN_PLACE, rows.data(), static_cast<int>(rows.size()), MPI_DOUBLE, MPI_SUM,
                time.communicator().time());

  const std::vector<std::string> components = solved.grid.space.component_names();
  const auto write = [&](std::ostream &out)
  {
    out << 't';
    for (std::size_t column = 0; column < width; ++column)
      out << ','
          << field_name(text("probe_", column / components.size() + 1), components,
                        column % components.size());
    for (std::size_t k = 0; k < rows.size(); ++k)
      out << (k % width == 0 ? "\n" + exact_text(time.time(k / width)) : "") << ','
          << exact_text(rows[k]);
    out << '\n';
  };
  on_root<ExcWriteFailed>(time.communicator().all(),
                          [&] { write_file(directory / probes_file_name, write); });
  return {rows.end() - static_cast<std::ptrdiff_t>(width), rows.end()};
}
} // namespace pintoc::internal
