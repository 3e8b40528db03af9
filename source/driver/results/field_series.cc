#include "driver/results/field_series.h"

#include <pintoc/internal/base/collective.h>

#include "base/files.h"

#include <iomanip>

namespace pintoc::internal
{
namespace
{
/// Frame k is at the end of k steps.
std::string frame_stem(const unsigned int frame)
{
  return text("fields/step-", std::setfill('0'), std::setw(5), frame);
}

void write_frame(const SolvedFields &solved, const std::vector<NodalData> &data,
                 const std::filesystem::path &directory, const unsigned int frame)
{
  const std::vector<std::string> &names = solved.settings.output.fields;
  std::vector<DistributedVector> values(names.size(), solved.grid.vector());
  Discretization::NamedFields fields;
  for (std::size_t i = 0; i < names.size(); ++i)
  {
    if (frame > 0)
      solved.grid.evaluate(data[i], frame - 1, 1, values[i]);
    else
      values[i] = solved.at_start(names[i], data[i]);
    fields.emplace_back(names[i], &values[i]);
  }
  solved.grid.space.write_fields(directory / frame_stem(frame), fields);
}

void write_collection(const SolvedFields &solved, std::ostream &out)
{
  out << "<?xml version='1.0'?>\n<VTKFile type='Collection' version='0.1'>\n<Collection>\n";
  for (unsigned int frame = 0; frame <= solved.grid.time.n_steps(); ++frame)
    out << "<DataSet timestep='" << exact_text(solved.grid.time.time(frame)) << "' part='0' file='"
        << frame_stem(frame) << solved.grid.space.field_extension() << "'/>\n";
  out << "</Collection>\n</VTKFile>\n";
}
} // namespace

void write_field_series(const SolvedFields &solved, const std::filesystem::path &directory)
{
  const SpaceTimeCommunicator &ranks = solved.grid.time.communicator();
  on_root<ExcWriteFailed>(ranks.all(), [&] { make_directory(directory / "fields"); });
  // A rank that fails goes on with the others, which may still need it for a solve.
  std::string failure;
  const auto write_step = [&](const unsigned int step, const std::vector<NodalData> &data)
  {
    try
    {
      if (step == 0 && failure.empty())
        write_frame(solved, data, directory, 0);
      if (failure.empty())
        write_frame(solved, data, directory, step + 1);
    }
    catch (const ExcWriteFailed &error)
    {
      failure = error.what();
    }
  };
  solved.for_each_step(solved.settings.output.fields, write_step);
  failure = first_message(ranks.time(), failure);
  AssertThrow(failure.empty(), ExcWriteFailed(failure));
  on_root<ExcWriteFailed>(ranks.all(),
                          [&]
                          {
                            write_file(directory / series_file_name,
                                       [&](std::ostream &out) { write_collection(solved, out); });
                          });
}
} // namespace pintoc::internal
