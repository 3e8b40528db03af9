#pragma once

#include <pintoc/internal/time/block_chain.h>
#include <pintoc/internal/time/coarse_propagator.h>
#include <pintoc/internal/time/evolution_solver.h>

namespace pintoc::internal
{
/**
 * Parareal on one block of consecutive steps for each time rank.
 * A *pass* predicts each block's start with the coarse propagator G, one block after the other, and
 * then lets all blocks run the fine propagator F at once:
 *
 *   c_(r+1) = G(c_r) + defect_r,   start_(r+1) = F_r + P (c_(r+1) - R F_r),
 *
 * where F_r and defect_r = R F_r - G(c_r) are those of the pass before. A warm start carries them
 * over from the last solve. So the error of its first pass is only that of G on the change between
 * the two solves. After k passes the first k blocks are exact, whatever G does.
 */
template <typename VectorType>
class BlockSolver : public EvolutionSolver<VectorType>
{
  using Base = EvolutionSolver<VectorType>;
  using Base::record;
  using Storage = StepStorage<VectorType>;

public:
  BlockSolver(const SolverHooks<VectorType> &hooks, const TimeGrid &grid,
              std::unique_ptr<DirectStep<VectorType>> step_solver,
              const Hierarchy<VectorType> &hierarchy, const DirectSettings &coarse_settings)
    : Base(hooks, grid, std::move(step_solver)),
      fine(static_cast<DirectStep<VectorType> &>(*this->steps)),
      coarse(grid, hierarchy, fine.nodes().tableau, coarse_settings),
      chain(grid, record.is_backward, record.statistics.waiting_seconds),
      impose_dirichlet_values(hierarchy.equations.back().direct.impose_dirichlet_values),
      start(fine.nodes().start), end(start), incoming(start), jump(start), solved_start(start),
      last_start(start), start_before_last(start), coarse_start(coarse.vector()),
      coarse_end(coarse_start), defect(coarse_start), coarse_scratch(coarse_start)
  {
    if (!fine.sources().empty())
      sources = new_trajectory();
  }

  std::optional<typename Base::Block> block() const override { return {{jump, end}}; }

private:
  void solve_steps(const VectorType &initial_value, const Storage &storage,
                   const Start kind) override
  {
    if (storage.finest == nullptr && own_solution.n_nodes() == 0)
      own_solution = new_trajectory();
    const Storage kept = storage.finest != nullptr
                           ? Storage{storage.finest, nullptr, nullptr, storage.may_swap}
                           : Storage{&own_solution, nullptr, nullptr, true};
    if (!std::exchange(remembers, false) || kind == Start::cold)
      forget(initial_value);
    has_guess = kind == Start::warm;
    is_solved = false;
    sample_sources();

    for (unsigned int pass = 0;; ++pass)
    {
      if (chain.has_block() && chain.position >= pass)
      {
        predict(pass, initial_value);
        cross_block(kept, chain.position == pass);
      }
      const std::vector<BlockReport> reports = chain.gather(compare_with_previous_block(pass));
      if (reports[pass].failed != 0)
        return;
      if (pass + 1 == chain.n_blocks || are_joined(reports, tolerance(), fine.tolerances.jumps))
        break;
    }
    remembers = true;
    swap_entries(start_before_last, last_start);
    assign(last_start, start);
    announce(*kept.finest, storage);
  }

  Trajectory<VectorType> new_trajectory() const
  {
    return {record.grid, fine.nodes().n_nodes(), [&](VectorType &vector) { vector = start; }};
  }

  double tolerance() const { return fine.tolerances.strict(); }

  double norm_of(const VectorType &vector) const
  {
    return std::sqrt(sum_over(record.grid.communicator().space(), local_dot(vector, vector)));
  }

  void impose_at_start(VectorType &value) const
  {
    if (!impose_dirichlet_values || !chain.has_block())
      return;
    TimePoint point = fine.nodes().point(0);
    point.step = chain.steps.front();
    point.time = record.grid.time(point.step, record.is_backward ? 1 : 0);
    point.node = TimePoint::between_nodes;
    impose_dirichlet_values(point, value);
  }

  /// Corrections vanish at Dirichlet entries, so a start with such values needs a guess beside
  /// them.
  void forget(const VectorType &initial_value)
  {
    fill(incoming, 0);
    impose_at_start(incoming);
    if (norm_of(incoming) > 0)
    {
      assign(incoming, initial_value);
      impose_at_start(incoming);
    }
    for (VectorType *vector : {&last_start, &start_before_last, &end})
      assign(*vector, incoming);
    fill(defect, 0);
    coarse.forget();
    has_solved_start = false;
  }

  void swap_sources(const unsigned int step)
  {
    for (unsigned int m = 0; m < fine.sources().size(); ++m)
      swap_entries(fine.sources()[m], sources(step, m));
  }

  /// All ranks do this at once, so that the predictions need not wait for work on the finest level.
  void sample_sources()
  {
    for (const unsigned int step : chain.steps)
    {
      record.prepare(step, chain.has_next() ? Preparation::restriction : Preparation::sources);
      fine.begin_step(step);
      if (chain.has_next())
        coarse.take_sources(step, fine.sources());
      swap_sources(step);
    }
  }

  void predict(const unsigned int pass, const VectorType &initial_value)
  {
    const bool is_final = chain.position == pass;
    assign(start, pass == 0 && is_final ? initial_value : incoming);
    if (is_final)
    {
      assign(jump, start);
      impose_at_start(jump);
      coarse.restrict_solution(jump, coarse_start);
    }
    else
    {
      coarse.restrict_solution(incoming, coarse_scratch);
      receive(coarse_start);
      assign(coarse_scratch, 1, coarse_start, -1, coarse_scratch);
    }

    if (chain.has_next())
    {
      assign(coarse_end, coarse_start);
      coarse.propagate(
        chain.steps, [&](const unsigned int step) { record.prepare(step, Preparation::coarsest); },
        tolerance() / 10, coarse_end);
      assign(coarse_start, 1, coarse_end, 1, defect);
      pack(coarse_start, outgoing);
      chain.begin_send(outgoing);
      chain.finish_send();
    }
    if (!is_final)
      coarse.prolongate_and_add(coarse_scratch, start);
  }

  /// Only a failure from a final start counts. Otherwise a later pass tries again.
  void cross_block(const Storage &storage, const bool start_is_final)
  {
    const bool only_corrects = std::exchange(is_solved, false);
    VectorType &value = fine.nodes().start;
    assign(value, start);
    if (has_guess && has_solved_start)
      fine.note_start_of_guess(chain.steps.front(), solved_start);
    assign(solved_start, start);
    has_solved_start = true;
    for (const unsigned int step : chain.steps)
    {
      record.prepare(step, Preparation::finest);
      fine.move_to(step);
      swap_sources(step);
      const bool solved = fine.solve(has_guess ? &storage : nullptr);
      swap_sources(step);
      if (!solved)
      {
        if (start_is_final)
          record.note_failure(step);
        return;
      }
      assign(value, fine.end_value());
      const bool has_died_out =
        only_corrects && step != chain.steps.back() && repeats(*storage.finest);
      fine.keep(storage);
      if (has_died_out)
        break;
      if (step == chain.steps.back())
        assign(end, value);
    }
    has_guess = is_solved = true;
    if (!chain.has_next())
      return;
    coarse.restrict_solution(end, defect);
    assign(defect, 1, defect, -1, coarse_end);
  }

  /// Whether the step just solved ends as in the pass before, whose later steps then still hold.
  bool repeats(const Trajectory<VectorType> &solution)
  {
    const VectorType &value = fine.nodes().start;
    fine.stored_end_value(solution, jump);
    assign(jump, 1, jump, -1, value);
    return norm_of(jump) <= tolerance() * norm_of(value) / 2;
  }

  void receive(VectorType &vector)
  {
    received.resize(entry_count(vector));
    chain.receive(received);
    unpack(received, vector);
  }

  BlockReport compare_with_previous_block(const unsigned int pass)
  {
    if (!chain.has_block())
      return {};
    if (chain.has_next() && chain.position >= pass)
    {
      pack(end, outgoing);
      chain.begin_send(outgoing);
    }
    if (chain.position > pass)
      receive(incoming);
    chain.finish_send();

    const auto distance_to = [&](const VectorType &other)
    {
      assign(jump, 1, other, -1, start);
      return norm_of(jump);
    };
    BlockReport report{0, norm_of(start), 0, is_solved ? 0. : 1.};
    if (chain.position > 0)
      // After a trial that went too far, the solve before that one is the nearer.
      report.change = std::min(distance_to(last_start), distance_to(start_before_last));
    report.jump = distance_to(chain.position > pass ? incoming : start);
    return report;
  }

  /// Shows the steps to those who wait for them, now that they are final.
  void announce(const Trajectory<VectorType> &solution, const Storage &storage)
  {
    StepValues<VectorType> &nodes = fine.nodes();
    for (const unsigned int step : chain.steps)
    {
      nodes.move_to(step);
      for (unsigned int m = 0; storage.on_solved && m < nodes.n_nodes(); ++m)
        assign(nodes.values[m], solution[nodes.point(m)]);
      if (storage.on_solved)
        storage.on_solved(nodes);
      if (!record.is_watched())
        continue;
      fine.stored_end_value(solution, nodes.start);
      record.announce(step, nodes.start);
    }
    assign(nodes.start, end);
  }

  DirectStep<VectorType> &fine;
  CoarsePropagator<VectorType> coarse;
  BlockChain chain;
  const std::function<void(const TimePoint &, VectorType &)> impose_dirichlet_values;

  /// The sources' nodes are in the order of the solve.
  Trajectory<VectorType> sources, own_solution;
  /// `incoming` is the latest end of the block before. During a pass, `jump` serves as scratch.
  VectorType start, end, incoming, jump;
  /// The starts of the latest pass, and of the last two solves.
  VectorType solved_start, last_start, start_before_last;
  VectorType coarse_start, coarse_end, defect, coarse_scratch;
  std::vector<double> outgoing, received;
  /// Whether the last solve has succeeded, and whether this block's latest pass has.
  bool remembers = false, is_solved = false;
  bool has_guess = false, has_solved_start = false;
};
} // namespace pintoc::internal
