#include "driver/backends.h"

#include <numeric>

namespace pintoc::internal
{
namespace
{
/// A few points spread over the box, on no line of symmetry.
std::vector<Position> sample_places(const Box &box)
{
  constexpr Position strides = {0.8191725134, 0.6710436067, 0.5497004779};
  std::vector<Position> places(12, box.origin);
  for (std::size_t i = 0; i < places.size(); ++i)
    for (std::size_t d = 0; d < box.lengths.size(); ++d)
      places[i][d] += box.lengths[d] * std::fmod(static_cast<double>(i + 1) * strides[d], 1.);
  return places;
}
} // namespace

double expected_unknowns(const CaseSettings &settings)
{
  const std::vector<unsigned int> shape =
    settings.spectral.shapes(*settings.problem.dimension).back();
  return std::accumulate(shape.begin() + 1, shape.end(), shape[0] + 2., std::multiplies<>());
}

std::unique_ptr<Discretization> make_discretization(const CaseSettings &settings,
                                                    const SpaceTimeCommunicator &communicator)
{
  const ProblemSettings &problem = settings.problem;
  const Vocabulary vocabulary = problem.vocabulary();
  const Box box = settings.domain.box(*problem.dimension);
  const Reaction reaction = problem.reaction.make(
    vocabulary, sample_places(box), *problem.end_time,
    Expression("Problem/Initial state", problem.initial_state, vocabulary).as_field());

  const ScalarField diffusivity =
    Expression("Problem/Diffusivity", problem.diffusivity, vocabulary).as_field();
  AssertThrow(!diffusivity.depends_on_position && !diffusivity.depends_on_time,
              ExcInput("Problem/Diffusivity: the spectral backend needs a constant."));
  return std::make_unique<SpectralBackend>(communicator, box, diffusivity({}, 0), reaction,
                                           settings.spectral);
}
} // namespace pintoc::internal
