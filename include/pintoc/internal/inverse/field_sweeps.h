#pragma once

#include <pintoc/internal/equation/mass.h>
#include <pintoc/internal/inverse/segmented_state.h>
#include <pintoc/inverse/field_functional.h>

namespace pintoc
{
/// The linear solves of a FieldFunctional over all segments, for one gradient or Hessian product.
template <typename VectorType>
struct FieldFunctional<VectorType>::Sweeps
{
  using Segment = internal::Segment<VectorType>;
  using Work = typename SolvedModel<VectorType>::Work;
  using Visitor = std::function<void(const TimePoint &, const VectorType &y, const VectorType &p)>;

  explicit Sweeps(const FieldFunctional &functional)
    : state(*functional.state), unknown(functional.unknown), objective(*state.objective),
      needs_states(state.equation().linearization.depends_on_state || objective.running.value ||
                   (unknown.add_force_derivative && unknown.force_reads_state))
  {
  }

  /// The gradient of the terms in the state.
  void gradient(VectorType &result)
  {
    VectorType p = state.vector();
    if (objective.terminal.value)
      objective.terminal.gradient(state.final_state, p);
    backward(
      Work::adjoint, p, state.pulls, [&](const unsigned int index) { take_up(index); },
      [&](const TimePoint &point, VectorType &load)
      { objective.running.derivative(point, segment->state(point), load); },
      result);
  }

  /// Its change along @p direction, without the second derivatives of the model.
  void hessian_product(const VectorType &direction, VectorType &result)
  {
    AssertThrow(objective.missing_hessian.empty(), ExcMissingFunction(objective.missing_hessian));
    VectorType z = state.vector(), q = z;
    if (unknown.initial_change)
      unknown.initial_change(direction, z);
    if (unknown.force_change)
      force = unknown.force_change(direction);
    std::vector<double> pulls;
    if (state.sensors)
      state.sensors->begin(&z, pulls);
    internal::SegmentStarts<VectorType> starts(state.plan);
    for (unsigned int index = 0; index < state.plan.n_segments; ++index)
    {
      if (objective.running.value)
        starts.offer(index, z);
      forward(index, z, state.sensors ? &pulls : nullptr);
    }
    if (state.sensors)
    {
      state.sensors->gather(pulls);
      state.sensors->weigh(pulls);
    }
    if (objective.terminal.value)
      objective.terminal.hessian(state.final_state, z, q);

    const auto advance = [&](const unsigned int index, VectorType &value)
    { forward(index, value, nullptr); };
    const auto prepare = [&](const unsigned int index)
    {
      if (!objective.running.value || index + 1 == state.plan.n_segments)
        return take_up(index);
      z = starts.start_of(index, advance);
      advance(index, z);
    };
    backward(
      Work::auxiliary, q, pulls, prepare,
      [&](const TimePoint &point, VectorType &load) {
        objective.running.hessian(point, segment->state(point), changes[segment->local(point)],
                                  load);
      },
      result);
  }

  internal::SegmentedState<VectorType> &state;
  const Unknown<VectorType> &unknown;
  const internal::SummedObjective<VectorType> &objective;
  bool needs_states;

  /// Optional: it sees each node of a backward sweep.
  Visitor watch;

private:
  void take_up(const unsigned int index)
  {
    segment = &(needs_states ? state.recall(index) : state.open(index));
  }

  /// Carries the change @p z of the state across a segment. Running terms need it stored.
  void forward(const unsigned int index, VectorType &z, std::vector<double> *predictions)
  {
    take_up(index);
    if (objective.running.value && !changes.fits(segment->grid, state.rule.size()))
      changes = segment->new_path();
    typename Segment::Linear linear{"linearized state", nullptr, nullptr, nullptr};
    if (force)
      linear.source = [&](const TimePoint &point, VectorType &load)
      { force(point, segment->state(point), load); };
    linear.visit = [&](const TimePoint &point, const VectorType &value)
    {
      if (predictions != nullptr)
        state.sensors->read(point, value, *predictions);
      if (objective.running.value)
        internal::assign(changes[segment->local(point)], value);
    };
    state.solve_linear(Direction::forward, Work::auxiliary, z, linear);
  }

  /**
   * Solves for the negative of the adjoint, so that no sign stands between the derivatives of the
   * terms and that with respect to the unknown. @p p holds the gradient of the terminal terms.
   */
  void backward(const Work kind, VectorType &p, const std::vector<double> &pulls,
                const std::function<void(unsigned int)> &prepare,
                const typename Segment::Function &running, VectorType &result)
  {
    VectorType sum =
      internal::make_vector(unknown.reinit_sum ? unknown.reinit_sum : unknown.reinit_vector);
    typename Segment::Linear linear{"adjoint", nullptr, nullptr, nullptr};
    linear.source = [&](const TimePoint &point, VectorType &load)
    {
      objective.running.value ? running(point, load) : internal::fill(load, 0);
      if (state.sensors)
        state.sensors->add_derivative(point, 1, pulls, load);
    };
    if (unknown.add_force_derivative || watch)
      linear.visit = [&](const TimePoint &point, const VectorType &value)
      {
        if (unknown.add_force_derivative)
          unknown.add_force_derivative(point, segment->state(point), value, state.weight(point),
                                       sum);
        if (watch)
          watch(point, segment->state(point), value);
      };
    for (unsigned int index = state.plan.n_segments; index-- > 0;)
    {
      prepare(index);
      state.solve_linear(Direction::backward, kind, p, linear);
    }

    for (unsigned int b = 0; b < internal::block_count(sum); ++b)
      MPI_Allreduce(MPI_IN_PLACE, internal::entries(sum, b),
                    static_cast<int>(internal::entry_count(sum, b)), MPI_DOUBLE, MPI_SUM,
                    state.grid.communicator().time());
    if (unknown.add_initial_derivative)
    {
      VectorType dual = p;
      internal::times_mass(state.equation().apply_mass, p, dual);
      if (state.sensors)
        state.sensors->add_initial_derivative(pulls, dual);
      unknown.add_initial_derivative(dual, sum);
    }
    unknown.to_gradient ? unknown.to_gradient(sum, result) : internal::assign(result, sum);
  }

  Segment *segment = nullptr;
  typename Unknown<VectorType>::Force force;
  Trajectory<VectorType> changes;
};
} // namespace pintoc
