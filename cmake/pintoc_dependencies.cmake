# Finds what pintoc stands on, and says what is missing.

find_package(deal.II 9.4 QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
if(NOT deal.II_FOUND)
  message(FATAL_ERROR
    "pintoc needs deal.II 9.4 or newer. Install it (on Debian: scripts/install-dependencies), "
    "or pass -DDEAL_II_DIR=/path/to/deal.II.")
endif()

set(missing_features "")
foreach(feature MPI TRILINOS P4EST LAPACK HDF5)
  if(NOT DEAL_II_WITH_${feature})
    list(APPEND missing_features DEAL_II_WITH_${feature})
  endif()
endforeach()
if(missing_features)
  list(JOIN missing_features ", " missing_features)
  message(FATAL_ERROR
    "The deal.II in ${DEAL_II_PATH} was built without ${missing_features}, which pintoc needs. "
    "Configure deal.II with each of them ON, or pass -DDEAL_II_DIR for another installation.")
endif()
include(${CMAKE_CURRENT_LIST_DIR}/pintoc_compatibility.cmake)

set(PINTOC_OPTIONAL_PARTS "")
set(PINTOC_SUMMARY "")

# Declares the option PINTOC_WITH_<part>, which starts as ON if the variable `found` is true.
function(pintoc_optional_part part found purpose remedy)
  set(is_found OFF)
  if(${found})
    set(is_found ON)
  endif()
  option(PINTOC_WITH_${part} "Use ${part} for ${purpose}" ${is_found})
  if(PINTOC_WITH_${part} AND is_found)
    set(PINTOC_OPTIONAL_PARTS ${PINTOC_OPTIONAL_PARTS} ${part} PARENT_SCOPE)
    set(state "yes, for ${purpose}")
  elseif(is_found)
    set(state "no, so without ${purpose}. It is there: -DPINTOC_WITH_${part}=ON")
  elseif(PINTOC_WITH_${part} AND NOT part STREQUAL "METIS")
    message(FATAL_ERROR
      "PINTOC_WITH_${part} is ON, but ${part} was not found. ${remedy}, or pass -DPINTOC_WITH_${part}=OFF.")
  else()
    set(state "not found, so without ${purpose}. ${remedy}")
  endif()
  string(SUBSTRING "${part}        " 0 10 padded)
  set(PINTOC_SUMMARY "${PINTOC_SUMMARY}\n     ${padded}${state}" PARENT_SCOPE)
endfunction()

# FFTW's MPI library has neither a CMake package nor a pkg-config file.
set(fftw_hints ${FFTW_DIR} $ENV{FFTW_DIR} $ENV{FFTW_ROOT})
find_path(FFTW_INCLUDE_DIR fftw3-mpi.h HINTS ${fftw_hints} PATH_SUFFIXES include)
find_library(FFTW_LIBRARY fftw3 HINTS ${fftw_hints} PATH_SUFFIXES lib lib64)
find_library(FFTW_MPI_LIBRARY fftw3_mpi HINTS ${fftw_hints} PATH_SUFFIXES lib lib64)
if(FFTW_INCLUDE_DIR AND FFTW_LIBRARY AND FFTW_MPI_LIBRARY)
  set(has_fftw ON)
endif()
pintoc_optional_part(FFTW has_fftw "the spectral backend"
  "Install libfftw3-mpi-dev (Spack: fftw+mpi), or pass -DFFTW_DIR")

pintoc_optional_part(SUNDIALS DEAL_II_WITH_SUNDIALS "the integrator ark4"
  "Build deal.II with libsundials-dev (Spack: dealii+sundials)")
pintoc_optional_part(ROL DEAL_II_TRILINOS_WITH_ROL "<pintoc/rol/adaptors.h>"
  "Build deal.II with libtrilinos-rol-dev (Spack: trilinos+rol)")
pintoc_optional_part(AMG PINTOC_TRILINOS_HAS_AMG "the linear solver amg"
  "Build deal.II with libtrilinos-muelu-dev (Spack: trilinos+muelu)")

# No feature is lost without METIS, so ON only means that it is used if it is found.
option(PINTOC_WITH_METIS "Order factorizations on unstructured meshes with METIS, if it is found" ON)
set(metis_hints ${METIS_DIR} $ENV{METIS_DIR})
find_path(METIS_INCLUDE_DIR metis.h HINTS ${metis_hints} ${DEAL_II_INCLUDE_DIRS} PATH_SUFFIXES include)
find_library(METIS_LIBRARY metis HINTS ${metis_hints} PATH_SUFFIXES lib lib64)
if(METIS_INCLUDE_DIR AND METIS_LIBRARY)
  set(has_metis ON)
endif()
pintoc_optional_part(METIS has_metis "smaller factorizations on unstructured meshes"
  "Install libmetis-dev (Spack: metis), or pass -DMETIS_DIR")

function(pintoc_print_summary)
  list(JOIN PINTOC_LIBRARIES ", " libraries)
  set(licence "")
  if(FFTW IN_LIST PINTOC_OPTIONAL_PARTS)
    set(licence "\n   FFTW is under the GPL. -DPINTOC_WITH_FFTW=OFF leaves it out.")
  endif()
  message(STATUS "pintoc ${PROJECT_VERSION} builds ${libraries} with\n"
                 "     deal.II   ${deal.II_VERSION} in ${DEAL_II_PATH}\n"
                 "     Trilinos  ${DEAL_II_TRILINOS_VERSION}, through ${PINTOC_TRILINOS_MATRICES}"
                 "${PINTOC_SUMMARY}${licence}")
endfunction()
