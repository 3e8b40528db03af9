#include "driver/results/probes.h"

#include <pintoc/internal/base/collective.h>

#include "base/files.h"
#include "space/components.h"

namespace pintoc::internal
{
std::vector<double> write_probes(const Case &solved, const std::filesystem::path &directory)
{
  const TimeGrid &time = solved.grid.time;
  const std::vector<double> first = solved.probe(solved.problem.initial_state);
  const std::size_t width = first.size();
  std::vector<double> rows(time.n_steps() * width);
  for (const unsigned int step : time.local_steps())
    std::copy_n(solved.probe(solved.state()(step, solved.grid.rule.size() - 1)).begin(), width,
                &rows[step * width]);
  MPI_Allreduce(MPI_IN_PLACE, rows.data(), static_cast<int>(rows.size()), MPI_DOUBLE, MPI_SUM,
                time.communicator().time());
  rows.insert(rows.begin(), first.begin(), first.end());

  const std::vector<std::string> components = solved.space->component_names();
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
