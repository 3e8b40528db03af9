#include "driver/estimates/step_polynomials.h"

#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/base/vector_operations.h>

namespace pintoc::internal
{
StepPolynomials::StepPolynomials(const SpaceTimeGrid &grid, NodalData data)
  : grid(grid), data(std::move(data))
{
  make_basis(grid.rule.nodes());
}

StepPolynomials::StepPolynomials(const SpaceTimeGrid &grid, NodalData data,
                                 const DistributedVector &initial)
  : StepPolynomials(grid, std::move(data))
{
  if (grid.rule.family() == NodeFamily::lobatto)
    return;
  std::vector<double> fractions = grid.rule.nodes();
  fractions.push_back(0);
  make_basis(fractions);
  starts[0] = initial;
  if (grid.time.communicator().n_time_ranks() > 1)
    fetch_starts();
}

void StepPolynomials::make_basis(const std::vector<double> &fractions)
{
  const std::vector<dealii::Point<1>> points(fractions.begin(), fractions.end());
  basis = dealii::Polynomials::generate_complete_Lagrange_basis(points);
}

void StepPolynomials::fetch_starts()
{
  const TimeGrid &time = grid.time;
  const OwnedCommunicator ranks(time.communicator().time());
  const int count = static_cast<int>(entry_count(starts[0]));
  const auto is_elsewhere = [&](const unsigned int step)
  { return step < time.n_steps() && !time.owns(step); };
  std::vector<MPI_Request> receipts;
  for (const unsigned int step : time.local_steps())
    if (step > 0 && is_elsewhere(step - 1))
      MPI_Irecv((starts[step] = grid.vector()).begin(), count, MPI_DOUBLE,
                static_cast<int>(time.owner(step - 1)), 0, ranks.get(), &receipts.emplace_back());
  for (const unsigned int step : time.local_steps())
    if (is_elsewhere(step + 1))
      MPI_Send(at_node(step, grid.rule.size() - 1).begin(), count, MPI_DOUBLE,
               static_cast<int>(time.owner(step + 1)), 0, ranks.get());
  MPI_Waitall(static_cast<int>(receipts.size()), receipts.data(), MPI_STATUSES_IGNORE);
}

const DistributedVector &StepPolynomials::at_node(const unsigned int step,
                                                  const unsigned int node) const
{
  if (node < grid.rule.size())
    return data({grid.time.time(step, grid.rule.nodes()[node]), step, node});
  const auto start = starts.find(step);
  return start != starts.end() ? start->second : at_node(step - 1, grid.rule.size() - 1);
}

void StepPolynomials::combine(const unsigned int step, const double fraction,
                              const unsigned int derivative, DistributedVector &result) const
{
  std::array<double, 2> values{};
  for (unsigned int node = 0; node < basis.size(); ++node)
  {
    basis[node].value(fraction, 1, values.data());
    const double weight = derivative == 0 ? values[0] : values[1] / grid.time.step_size(step);
    assign(result, node == 0 ? 0 : 1, result, weight, at_node(step, node));
  }
}
} // namespace pintoc::internal
