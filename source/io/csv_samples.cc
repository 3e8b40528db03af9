#include <pintoc/internal/base/text.h>

#include "base/excerpt.h"
#include "io/csv_table.h"
#include "io/names.h"
#include "io/outlier.h"
#include "io/samples.h"

#include <numeric>

namespace pintoc::internal
{
namespace
{
/// The columns to read: first those of the axes, then those of the values.
struct ColumnChoice
{
  ColumnChoice(std::vector<std::string> header, const SampleRequest &request)
  {
    // R calls a column without a name X.
    if (header[0] == "X" && std::count(header.begin(), header.end(), "x") > 0)
      header[0].clear();
    const std::vector<int> roles = axes_named(header, request);
    std::vector<std::size_t> others, indices;
    for (std::size_t column = 0; column < header.size(); ++column)
    {
      const std::string &name = header[column];
      const bool is_wanted = !name.empty() && folded(name) == folded(request.variable);
      if (const int axis = roles[column]; axis >= 0)
      {
        AssertThrow(
          std::count(axes.begin(), axes.end(), axis) == 0,
          ExcInput(text(request.path.string(), ": it has two columns for ", "txyz"[axis], ".")));
        axes.push_back(axis);
        columns.push_back(column);
      }
      else if (names_a_timestamp(name) && !is_wanted)
        timestamps = name;
      else if (!names_an_index(name) || is_wanted)
        others.push_back(column);
      else if (folded(name) == "index")
        indices.push_back(column);
    }
    AssertThrow(!axes.empty() || timestamps.empty(),
                ExcInput(request.path.string() + ":" + advice()));
    AssertThrow(!axes.empty(), ExcInput(text(request.path.string(),
                                             ": it has no column t, x, y or "
                                             "z, but ",
                                             listed(header), ".")));
    // An index can be a measured quantity too.
    if (others.empty())
      others = indices;
    // So can a column with a vaguer name, which yields only if there is one too many.
    const auto counter = std::find_if(others.begin(), others.end(),
                                      [&](const std::size_t column) {
                                        return may_name_an_index(header[column]) &&
                                               request.matches({header[column]}).empty();
                                      });
    if (counter != others.end() && others.size() == std::max(1U, request.n_amplitudes) + 1)
      others.erase(counter);
    for (const std::size_t column : others)
      names.push_back(header[column]);
    AssertThrow(request.n_amplitudes == 0 || others.size() == request.n_amplitudes,
                ExcInput(text(request.path.string(), ": it has ", others.size(),
                              " column(s) besides t, but there are ", request.n_amplitudes,
                              " amplitude_actuator(shapes).")));
    if (request.n_amplitudes == 0)
      others = {others[request.choose(names)]};
    columns.insert(columns.end(), others.begin(), others.end());
  }

  /// If the coordinates do not tell the rows apart, a column that is not understood may do so.
  std::string advice() const
  {
    if (!timestamps.empty() && std::count(axes.begin(), axes.end(), 0) == 0)
      return text(" The column '", excerpt(timestamps, 40), "' holds timestamps. ",
                  timestamp_advice);
    return names.size() + axes.size() > columns.size()
             ? " None of " + listed(names) + " counts as a coordinate."
             : "";
  }

  std::vector<int> axes;
  std::vector<std::size_t> columns;
  /// Of the columns that may hold values, and of one with timestamps.
  std::vector<std::string> names;
  std::string timestamps;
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

void note_gap_marks(const std::vector<unsigned int> &lines, Samples &samples)
{
  const std::vector<double> &values = samples.values;
  for (const double mark : loggers_gap_marks)
    if (const auto found = std::find(values.begin(), values.end(), mark);
        found != values.end() && stands_apart(mark, values))
      samples.doubts.push_back(
        text("line ", lines[(found - values.begin()) / (values.size() / lines.size())], " holds ",
             mark, ", with which loggers mark a gap. It is read as a number."));
}
} // namespace

Samples read_csv_samples(const SampleRequest &request)
{
  const CsvTable table(request.path, request.dimension);
  const ColumnChoice choice(table.header, request);
  const CsvTable::Rows rows = table.read(choice.columns, choice.axes.size());
  const std::size_t n_rows = rows.lines.size(), width = choice.columns.size();
  const std::size_t n_axes = choice.axes.size(), n_values = width - n_axes;

  Samples samples;
  samples.doubts = rows.doubts;
  double grid_size = 1;
  for (std::size_t k = 0; k < n_axes; ++k)
  {
    std::vector<double> coordinates(n_rows);
    for (std::size_t row = 0; row < n_rows; ++row)
      coordinates[row] = rows.numbers[row * width + k];
    samples.axes[choice.axes[k]] = distinct_coordinates(std::move(coordinates));
    samples.units[choice.axes[k]] = rows.units[k];
    grid_size *= static_cast<double>(samples.axes[choice.axes[k]].size());
  }
  AssertThrow(grid_size <= 10. * static_cast<double>(n_rows),
              ExcInput(text(request.path.string(), ": its ", n_rows,
                            " rows are not on a grid. "
                            "Each combination of the coordinates needs a row.")));
  AssertThrow(grid_size * static_cast<double>(n_values) <= Samples::max_values,
              ExcInput(text(request.path.string(), ": its grid has more than ", Samples::max_values,
                            " values.")));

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
      throw table.refusal(rows.lines[row],
                          text("line ", origins[index], " has another value at ",
                               grid_point_name(samples, choice.axes, index), ".", choice.advice()));
    std::copy_n(numbers + n_axes, n_values, values);
    origins[index] = rows.lines[row];
  }
  const auto gap = std::find(origins.begin(), origins.end(), 0);
  AssertThrow(gap == origins.end(),
              ExcInput(text(request.path.string(), ": it has no row for ",
                            grid_point_name(samples, choice.axes, gap - origins.begin()),
                            ". Each combination of the coordinates needs one.")));
  note_gap_marks(origins, samples);
  if (request.n_amplitudes > 0)
  {
    samples.axes[1].resize(n_values);
    std::iota(samples.axes[1].begin(), samples.axes[1].end(), 0);
  }
  return samples;
}
} // namespace pintoc::internal
