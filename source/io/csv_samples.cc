#include "base/text.h"
#include "io/csv_table.h"
#include "io/samples.h"

#include <map>
#include <numeric>

namespace pintoc::internal
{
namespace
{
/// The columns to read: first those of the axes, then those of the values.
struct ColumnChoice
{
  ColumnChoice(const std::vector<std::string> &header, const SampleRequest &request)
  {
    std::vector<std::size_t> others;
    std::vector<std::string> names;
    const std::vector<int> roles = axes_named(header, request);
    for (std::size_t column = 0; column < header.size(); ++column)
      if (const int axis = roles[column]; axis >= 0)
      {
        AssertThrow(
          std::count(axes.begin(), axes.end(), axis) == 0,
          ExcInput(text(request.path.string(), ": it has two columns for ", "txyz"[axis], ".")));
        axes.push_back(axis);
        columns.push_back(column);
      }
      else if (!header[column].empty())
      {
        others.push_back(column);
        names.push_back(header[column]);
      }
    AssertThrow(request.n_amplitudes == 0 || others.size() == request.n_amplitudes,
                ExcInput(text(request.path.string(), ": it has ", others.size(),
                              " column(s) besides t, but there are ", request.n_amplitudes,
                              " Control/Shapes.")));
    if (request.n_amplitudes == 0)
      others = {others[request.choose(names)]};
    columns.insert(columns.end(), others.begin(), others.end());
  }

  std::vector<int> axes;
  std::vector<std::size_t> columns;
};

/// Of the grid point with this index, among those of the axes that the table has.
std::string grid_point_name(const Samples &samples, const std::vector<int> &given,
                            std::size_t index)
{
  std::vector<std::string> parts;
  for (const int axis : {1, 2, 3, 0})
    if (std::count(given.begin(), given.end(), axis) > 0)
    {
      const std::vector<double> &coordinates = samples.axes[axis];
      parts.push_back(text("txyz"[axis], " = ", coordinates[index % coordinates.size()]));
      index /= coordinates.size();
    }
  return joined(parts, ", ");
}
} // namespace

Samples read_csv_samples(const SampleRequest &request)
{
  CsvTable table(request.path,
                 [&](const std::string &name) { return axis_named(name, request.dimension) >= 0; });
  const ColumnChoice choice(table.header, request);
  const CsvTable::Rows rows = table.read(choice.columns);
  const std::size_t n_rows = rows.lines.size(), width = choice.columns.size();
  const std::size_t n_axes = choice.axes.size(), n_values = width - n_axes;

  Samples samples;
  double grid_size = 1;
  for (std::size_t k = 0; k < n_axes; ++k)
  {
    std::vector<double> coordinates(n_rows);
    for (std::size_t row = 0; row < n_rows; ++row)
      coordinates[row] = rows.numbers[row * width + k];
    samples.axes[choice.axes[k]] = distinct_coordinates(std::move(coordinates));
    grid_size *= static_cast<double>(samples.axes[choice.axes[k]].size());
  }
  AssertThrow(grid_size <= 10. * static_cast<double>(n_rows),
              ExcInput(text(request.path.string(), ": its ", n_rows,
                            " rows are not on a grid. "
                            "Each combination of the coordinates needs a row.")));

  const auto &axes = samples.axes;
  const std::array<std::size_t, 4> strides = {axes[1].size() * axes[2].size() * axes[3].size(), 1,
                                              axes[1].size(), axes[1].size() * axes[2].size()};
  std::vector<unsigned int> origins(strides[0] * axes[0].size(), 0);
  samples.values.resize(origins.size() * n_values);
  for (std::size_t row = 0; row < n_rows; ++row)
  {
    const double *numbers = &rows.numbers[row * width];
    std::size_t index = 0;
    for (std::size_t k = 0; k < n_axes; ++k)
      index += strides[choice.axes[k]] * coordinate_index(axes[choice.axes[k]], numbers[k]);
    double *values = &samples.values[index * n_values];
    if (origins[index] != 0 && !std::equal(values, values + n_values, numbers + n_axes))
      throw table.refusal(rows.lines[row], text("line ", origins[index], " has another value at ",
                                                grid_point_name(samples, choice.axes, index), "."));
    std::copy_n(numbers + n_axes, n_values, values);
    origins[index] = rows.lines[row];
  }
  const auto gap = std::find(origins.begin(), origins.end(), 0);
  AssertThrow(gap == origins.end(),
              ExcInput(text(request.path.string(), ": it has no row for ",
                            grid_point_name(samples, choice.axes, gap - origins.begin()),
                            ". Each combination of the coordinates needs one.")));
  if (request.n_amplitudes > 0)
  {
    samples.axes[1].resize(n_values);
    std::iota(samples.axes[1].begin(), samples.axes[1].end(), 0);
  }
  return samples;
}
} // namespace pintoc::internal
