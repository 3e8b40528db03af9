#pragma once

/// The optional parts that this build has.
namespace pintoc::internal
{
#ifdef PINTOC_WITH_FFTW
inline constexpr bool has_fftw = true;
#else
inline constexpr bool has_fftw = false;
#endif

#ifdef PINTOC_WITH_SUNDIALS
inline constexpr bool has_sundials = true;
#else
inline constexpr bool has_sundials = false;
#endif

#ifdef PINTOC_WITH_AMG
inline constexpr bool has_amg = true;
#else
inline constexpr bool has_amg = false;
#endif
} // namespace pintoc::internal
