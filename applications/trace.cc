// The program pintoc, with a record of each rank's CPU time between its messages, from which
// pintoc-replay projects the time on as many cores as ranks. See doc/clusters.md.

#include <pintoc/driver/run.h>

#include <deal.II/base/mpi.h>

#include <algorithm>
#include <ctime>
#include <deque>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <map>
#include <optional>

namespace
{
enum class Kind : std::int32_t
{
  phase,
  send,
  receive,
  collective
};

/// As it lies in the file.
struct Event
{
  /// Since the event before, outside MPI.
  double cpu_seconds;
  Kind kind;
  /// Communicators count in the order in which all ranks made them. A phase is in `tag`.
  std::int32_t communicator, peer, tag;
  std::int64_t bytes;
};

double seconds_by(const clockid_t clock)
{
  timespec now{};
  clock_gettime(clock, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

/**
 * The CPU time of stretches of work. The thread's own clock takes a system call, which would slow
 * down short stretches. It is needed only for long ones, in which another rank may have run.
 */
class WorkClock
{
public:
  void start()
  {
    if (seconds_by(CLOCK_MONOTONIC) - last_reading > short_time)
    {
      cpu_at_last_reading = seconds_by(CLOCK_THREAD_CPUTIME_ID);
      last_reading = seconds_by(CLOCK_MONOTONIC);
    }
    started = seconds_by(CLOCK_MONOTONIC);
  }

  double seconds() const
  {
    const double elapsed = seconds_by(CLOCK_MONOTONIC) - started;
    return elapsed < short_time
             ? elapsed
             : std::min(elapsed, seconds_by(CLOCK_THREAD_CPUTIME_ID) - cpu_at_last_reading);
  }

private:
  static constexpr double short_time = 1e-4;
  double started = 0, last_reading = -1, cpu_at_last_reading = 0;
};

struct Recorder
{
  /// Runs an MPI call off the clock, and records @p event if there is one.
  template <typename Call>
  int around(const std::optional<Event> &event, const Call &call)
  {
    if (!active)
      return call();
    busy += clock.seconds();
    if (event)
      events.emplace_back(*event).cpu_seconds = std::exchange(busy, 0);
    const int result = call();
    clock.start();
    return result;
  }

  Event describe(const Kind kind, MPI_Comm communicator, const int peer, const int tag,
                 const int count, MPI_Datatype type)
  {
    int size = 0;
    MPI_Type_size(type, &size);
    return {0, kind, numbers[communicator], peer, tag, std::int64_t{count} * size};
  }

  template <typename Call>
  int collective(MPI_Comm communicator, const int count, MPI_Datatype type, const Call &call)
  {
    int size = 0;
    MPI_Comm_size(communicator, &size);
    return size == 1 ? call()
                     : around(describe(Kind::collective, communicator, 0, 0, count, type), call);
  }

  bool active = false;
  WorkClock clock;
  double busy = 0;
  std::deque<Event> events;
  std::map<MPI_Comm, std::int32_t> numbers;
  std::int32_t n_communicators = 0;
  /// A receive counts when it is waited for.
  std::map<MPI_Request, Event> receives;
} recorder;

/// The levels of source/base/phases.h that end and start the optimization.
constexpr int phase_outside = 100, phase_optimizer = 101;
} // namespace

// MPI's profiling interface: these replace the library's functions.
int MPI_Pcontrol(const int level, ...)
{
  if (level == phase_optimizer && !std::exchange(recorder.active, true))
    recorder.clock.start();
  recorder.around(Event{0, Kind::phase, 0, 0, level, 0}, [] { return 0; });
  recorder.active = recorder.active && level != phase_outside;
  return MPI_SUCCESS;
}

int MPI_Comm_split(MPI_Comm comm, int color, int key, MPI_Comm *result)
{
  const int status = recorder.collective(comm, 2, MPI_INT,
                                         [&] { return PMPI_Comm_split(comm, color, key, result); });
  recorder.numbers[*result] = ++recorder.n_communicators;
  return status;
}

int MPI_Isend(const void *data, int count, MPI_Datatype type, int to, int tag, MPI_Comm comm,
              MPI_Request *request)
{
  return recorder.around(recorder.describe(Kind::send, comm, to, tag, count, type),
                         [&] { return PMPI_Isend(data, count, type, to, tag, comm, request); });
}

int MPI_Irecv(void *data, int count, MPI_Datatype type, int from, int tag, MPI_Comm comm,
              MPI_Request *request)
{
  const auto post = [&]
  {
    const int status = PMPI_Irecv(data, count, type, from, tag, comm, request);
    // An empty message only calls for another one.
    if (recorder.active && count > 0)
      recorder.receives[*request] = recorder.describe(Kind::receive, comm, from, tag, count, type);
    return status;
  };
  return recorder.around(std::nullopt, post);
}

int MPI_Wait(MPI_Request *request, MPI_Status *status)
{
  const auto receive = recorder.receives.extract(*request);
  return recorder.around(receive ? std::optional(receive.mapped()) : std::nullopt,
                         [&] { return PMPI_Wait(request, status); });
}

int MPI_Test(MPI_Request *request, int *done, MPI_Status *status)
{
  return recorder.around(std::nullopt, [&] { return PMPI_Test(request, done, status); });
}

int MPI_Recv(void *data, int count, MPI_Datatype type, int from, int tag, MPI_Comm comm,
             MPI_Status *status)
{
  return recorder.around(recorder.describe(Kind::receive, comm, from, tag, count, type),
                         [&] { return PMPI_Recv(data, count, type, from, tag, comm, status); });
}

int MPI_Allreduce(const void *in, void *out, int count, MPI_Datatype type, MPI_Op op, MPI_Comm comm)
{
  return recorder.collective(comm, count, type,
                             [&] { return PMPI_Allreduce(in, out, count, type, op, comm); });
}

int MPI_Bcast(void *data, int count, MPI_Datatype type, int root, MPI_Comm comm)
{
  return recorder.collective(comm, count, type,
                             [&] { return PMPI_Bcast(data, count, type, root, comm); });
}

int main(int argc, char **argv)
try
{
  std::vector<std::string> arguments(argv + 1, argv + argc);
  int name_only = 1;
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(name_only, argv, 1);
  const unsigned int rank = dealii::Utilities::MPI::this_mpi_process(MPI_COMM_WORLD);
  const auto flag = std::find(arguments.begin(), arguments.end(), "--output");
  if (arguments.end() - flag < 2)
  {
    std::cerr << (rank == 0
                    ? "Usage: mpirun -n RANKS pintoc-trace CASE.prm --output DIR [OPTION]...\n"
                    : "");
    return 2;
  }
  if (const int status = pintoc::run_program(arguments, MPI_COMM_WORLD);
      status != 0 || recorder.events.empty())
    return status;

  const std::filesystem::path path =
    std::filesystem::path(flag[1]) / "trace" / (std::to_string(rank) + ".bin");
  std::error_code shows_below;
  std::filesystem::create_directory(path.parent_path(), shows_below);
  std::ofstream out(path, std::ios::binary);
  for (const Event &event : recorder.events)
    out.write(reinterpret_cast<const char *>(&event), sizeof(event));
  out.close();
  if (out.fail())
    throw std::runtime_error("Cannot write '" + path.string() + "'.");
  return 0;
}
catch (const std::exception &error)
{
  std::cerr << "pintoc-trace: error: " << error.what() << '\n';
  return 3;
}
