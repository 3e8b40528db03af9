#include "driver/results/field_arrays.h"

#include "io/array_writer.h"
#include "space/components.h"

namespace pintoc::internal
{
namespace
{
constexpr unsigned int arrays_format = 1;

/// The rows of the arrays: t = 0, and then each step's nodes, but not one at its start.
class ArrayRows
{
public:
  explicit ArrayRows(const SpaceTimeGrid &grid)
    : grid(grid), skipped(grid.rule.family() == NodeFamily::lobatto ? 1 : 0)
  {
    for (unsigned int step = 0; step < grid.time.n_steps(); ++step)
      for (unsigned int m = skipped; m < grid.rule.size(); ++m)
        times.push_back(grid.time.time(step, grid.rule.nodes()[m]));
  }

  /// Calls visit(row, vector) for the nodes of a step.
  template <typename Visitor>
  void visit_step(const unsigned int step, const NodalData &data, const Visitor &visit) const
  {
    for (unsigned int m = skipped; m < grid.rule.size(); ++m)
      visit(1 + hsize_t{step} * (grid.rule.size() - skipped) + m - skipped,
            data({grid.time.time(step, grid.rule.nodes()[m]), step, m}));
  }

  std::vector<double> times = {0};

private:
  const SpaceTimeGrid &grid;
  unsigned int skipped;
};

/// The items that belong to one component.
template <typename Item>
std::vector<Item> of_component(const std::vector<Item> &all,
                               const std::vector<unsigned int> &components,
                               const unsigned int component)
{
  std::vector<Item> result;
  for (std::size_t i = 0; i < all.size(); ++i)
    if (components[i] == component)
      result.push_back(all[i]);
  return result;
}

std::vector<double> coordinates_of(const std::vector<Position> &points,
                                   const unsigned int dimension)
{
  std::vector<double> coordinates;
  coordinates.reserve(points.size() * dimension);
  for (const Position &point : points)
    coordinates.insert(coordinates.end(), point.begin(), point.begin() + dimension);
  return coordinates;
}
} // namespace

void write_field_arrays(const SolvedFields &solved, const std::filesystem::path &directory)
{
  const std::vector<std::string> &names = solved.settings.output.fields;
  const SpaceTimeCommunicator &ranks = solved.grid.time.communicator();
  const unsigned int dimension = *solved.settings.problem.dimension;
  const ArrayRows rows(solved.grid);
  const std::vector<std::string> components = solved.grid.space.component_names();
  const std::vector<unsigned int> by_point = solved.grid.space.point_components();
  const Columns columns(by_point.size() / components.size(), ranks.space());
  const std::vector<double> breakpoints =
    solved.settings.accuracy ? solved.grid.time.breakpoints() : std::vector<double>();
  const std::string own_array = std::count(names.begin(), names.end(), "control") > 0
                                  ? solved.settings.control.kind->array_name()
                                  : "";
  const Columns own_columns(own_array.empty() ? 0 : solved.actuator->keys().size(), ranks.space());

  ArrayWriter file(directory / arrays_file_name, ranks.all(), arrays_format);
  file.declare<double>("time", {rows.times.size()});
  file.declare<double>("points", {columns.total, dimension});
  for (const std::string &name : names)
    for (unsigned int k = 0; k < components.size(); ++k)
      file.declare<double>(field_name(name, components, k), {rows.times.size(), columns.total});
  if (!breakpoints.empty())
    file.declare<double>("breakpoints", {breakpoints.size()});
  if (!own_array.empty())
    file.declare<double>(own_array, {rows.times.size(), own_columns.total});
  file.open();

  if (ranks.is_root())
    file.write("time", {0}, {rows.times.size()}, rows.times.data());
  if (ranks.is_root() && !breakpoints.empty())
    file.write("breakpoints", {0}, {breakpoints.size()}, breakpoints.data());
  if (ranks.time_rank() == 0)
    file.write(
      "points", {columns.first, 0}, {columns.count, dimension},
      coordinates_of(of_component(solved.grid.space.points(), by_point, 0), dimension).data());
  std::vector<double> values;
  const auto write_step = [&](const unsigned int step, const std::vector<NodalData> &data)
  {
    for (std::size_t i = 0; i < names.size(); ++i)
    {
      const auto write_row = [&](const hsize_t row, const DistributedVector &vector)
      {
        solved.grid.space.get_point_values(vector, values);
        for (unsigned int k = 0; k < components.size(); ++k)
          file.write(field_name(names[i], components, k), {row, columns.first}, {1, columns.count},
                     components.size() == 1 ? values.data()
                                            : of_component(values, by_point, k).data());
      };
      if (step == 0)
        write_row(0, solved.at_start(names[i], data[i]));
      rows.visit_step(step, data[i], write_row);
    }
    if (own_array.empty())
      return;
    const auto write_own_row = [&](const hsize_t row, const DistributedVector &vector)
    {
      solved.actuator->get_values(vector, values);
      file.write(own_array, {row, own_columns.first}, {1, own_columns.count}, values.data());
    };
    if (step == 0)
      write_own_row(0, solved.control_at_start);
    rows.visit_step(step, solved.control, write_own_row);
  };
  solved.for_each_step(names, write_step);
  file.commit();
}
} // namespace pintoc::internal
