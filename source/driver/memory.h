#pragma once

#include "driver/settings/case_settings.h"

namespace pintoc::internal
{
/// A single solve needs none of its states again, and keeps at most so many.
inline constexpr unsigned int states_for_an_evaluation = 256;

/// An estimate of the bytes that this rank will need. Collective.
double expected_memory(const CaseSettings &settings, const SpaceTimeCommunicator &communicator);

/// The same for the all-at-once formulation.
double expected_memory_all_at_once(const CaseSettings &settings,
                                   const SpaceTimeCommunicator &communicator);

/// The same if the direct integrator has been given up for sweeps.
double expected_memory_with_both_integrators(const CaseSettings &settings,
                                             const SpaceTimeCommunicator &communicator);

/// The same while the error from the mesh is estimated, when the optimizer's memory is free again.
double expected_memory_with_refinement(const CaseSettings &settings,
                                       const SpaceTimeCommunicator &communicator);

/// Collective, for an unknown that is constant in time: InverseSettings::max_stored_states for so
/// many steps. It is that of the settings, or 0 if all fit, or else as many as do.
std::size_t choose_stored_states(const CaseSettings &settings, unsigned int n_steps,
                                 const SpaceTimeCommunicator &communicator);

/// Collective: whether each machine has room for its ranks, if this one needs @p bytes.
bool fits_into_memory(double bytes, MPI_Comm communicator);

/// Collective. Throws ExcInput if the ranks of some machine need more than it has.
void refuse_unless_it_fits(double bytes, MPI_Comm communicator, const std::string &advice);

/// Has the next @p bytes of allocations made from huge pages, where the system offers a way.
void prefer_huge_pages(double bytes);

/// Collective: the most memory that any rank has held so far.
std::uint64_t peak_memory(MPI_Comm communicator);
} // namespace pintoc::internal
