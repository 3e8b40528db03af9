cmake_minimum_required(VERSION 3.21)
project(pintoc VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Parallel-in-time optimal control of parabolic PDEs for deal.II")

option(PINTOC_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(PINTOC_WARNINGS_AS_ERRORS "Stop at compiler warnings" OFF)
option(PINTOC_DEBUG_SYMBOLS "Keep deal.II's -g, which slows the build" OFF)

if(PROJECT_IS_TOP_LEVEL)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Release or Debug" FORCE)
  endif()
  # deal.II brings its own optimization flags.
  set(CMAKE_CXX_FLAGS_RELEASE "")
  set(CMAKE_CXX_FLAGS_DEBUG "")
endif()

include(GNUInstallDirs)
include(cmake/pintoc_dependencies.cmake)
include(cmake/pintoc_targets.cmake)

set(PINTOC_PARTS base optimization sdc pfasst control spectral driver)
if(CMAKE_BUILD_TYPE STREQUAL "Debug")
  pintoc_add_library(pintoc DEBUG)
else()
  pintoc_add_library(pintoc RELEASE)
endif()
add_library(pintoc::pintoc ALIAS pintoc)

add_subdirectory(applications)
install(DIRECTORY prm/ DESTINATION ${CMAKE_INSTALL_DATADIR}/pintoc/prm)

if(PINTOC_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
