# Finds what pintoc stands on, and says what is missing.

find_package(deal.II 9.4 QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
if(NOT deal.II_FOUND)
  message(FATAL_ERROR
    "pintoc needs deal.II 9.4 or newer. Install it (on Debian: scripts/install-dependencies), "
    "or pass -DDEAL_II_DIR=/path/to/deal.II.")
endif()

set(missing_features "")
foreach(feature MPI TRILINOS P4EST LAPACK MUPARSER SUNDIALS HDF5)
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

find_path(MUPARSER_INCLUDE_DIR muParser.h HINTS ${DEAL_II_INCLUDE_DIRS} ${DEAL_II_BUNDLED_INCLUDE_DIRS})
if(NOT MUPARSER_INCLUDE_DIR)
  message(FATAL_ERROR
    "pintoc needs muParser.h, of the muParser that deal.II uses. Pass -DMUPARSER_INCLUDE_DIR.")
endif()

# FFTW's MPI library has neither a CMake package nor a pkg-config file.
set(fftw_hints ${FFTW_DIR} $ENV{FFTW_DIR})
find_path(FFTW_INCLUDE_DIR fftw3-mpi.h HINTS ${fftw_hints} PATH_SUFFIXES include)
find_library(FFTW_LIBRARY fftw3 HINTS ${fftw_hints} PATH_SUFFIXES lib lib64)
find_library(FFTW_MPI_LIBRARY fftw3_mpi HINTS ${fftw_hints} PATH_SUFFIXES lib lib64)
if(NOT FFTW_INCLUDE_DIR OR NOT FFTW_LIBRARY OR NOT FFTW_MPI_LIBRARY)
  message(FATAL_ERROR
    "pintoc needs FFTW 3 with its MPI library (on Debian: libfftw3-dev and libfftw3-mpi-dev). "
    "Install it, or pass -DFFTW_DIR=/path/to/fftw.")
endif()

if(PINTOC_WITH_METIS)
  set(metis_hints ${METIS_DIR} $ENV{METIS_DIR})
  find_path(METIS_INCLUDE_DIR metis.h HINTS ${metis_hints} ${DEAL_II_INCLUDE_DIRS} PATH_SUFFIXES include)
  find_library(METIS_LIBRARY metis HINTS ${metis_hints} PATH_SUFFIXES lib lib64)
  if(NOT METIS_INCLUDE_DIR OR NOT METIS_LIBRARY)
    message(STATUS
      "METIS was not found (on Debian: libmetis-dev, or pass -DMETIS_DIR). Factorizations on "
      "unstructured meshes will be ordered by coordinates, and be larger.")
  endif()
endif()
