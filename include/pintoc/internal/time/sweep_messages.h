#pragma once

#include <pintoc/internal/step/sweep_solver.h>
#include <pintoc/internal/time/pipeline.h>

namespace pintoc::internal
{
/// Moves the values of a SweepSolver through a Pipeline.
template <typename VectorType>
class SweepMessages
{
public:
  /// Refers to @p sweeps, and adds the time that it waits to @p waited.
  SweepMessages(SweepSolver<VectorType> &sweeps, MPI_Comm time_ranks, const bool backward,
                double &waited)
    : pipeline(time_ranks, backward, sweeps.levels.local_sizes(), waited), sweeps(sweeps),
      finest(sweeps.levels.finest_index())
  {
  }

  /// Sends @p status, and then the finest end value unless that has gone ahead.
  void send_end_value(const StepStatus status)
  {
    pipeline.send_status(status);
    if (pipeline.awaits(finest))
      send(finest, sweeps.end_value());
  }

  /// Receives the initial value of a step that has no iterate yet.
  void receive_start() { unpack(pipeline.receive(finest), sweeps.nodes().start); }

  /// Receives a new initial value for the iterate. See Sweeper::replace_start().
  double replace_start() { return sweeps.levels.replace_start(pipeline.receive(finest)); }

  /// Passes the iterate on, and runs the rest of the V-cycle.
  void correct(const bool previous_iterates, const bool passes_on, const bool predictor)
  {
    LevelExchange<VectorType> exchange;
    if (previous_iterates)
      exchange.receive = [this](const unsigned int level, VectorType &start)
      { unpack(pipeline.receive(level), start); };
    if (passes_on)
    {
      send_end_value(StepStatus::iterating);
      exchange.send = [this](const unsigned int level, const VectorType &value)
      { send(level, value); };
    }
    sweeps.correct(exchange, predictor);
  }

  Pipeline pipeline;

private:
  void send(const unsigned int level, const VectorType &value)
  {
    pack(value, pipeline.send_buffer(level));
    pipeline.send(level);
  }

  SweepSolver<VectorType> &sweeps;
  unsigned int finest;
};
} // namespace pintoc::internal
