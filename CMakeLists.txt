cmake_minimum_required(VERSION 3.21)
project(pintoc VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Parallel-in-time optimal control of parabolic PDEs for deal.II")

option(PINTOC_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(PINTOC_BUILD_DEBUG_LIBRARY "Also build the library for deal.II's Debug flavour"
       ${PROJECT_IS_TOP_LEVEL})
option(PINTOC_WARNINGS_AS_ERRORS "Stop at compiler warnings" OFF)
option(PINTOC_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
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

# A program may load only one flavour of deal.II, so pintoc comes in the same two. The project's
# build type picks one; at the top level the Debug flavour is built too, to be tested and installed.
if(CMAKE_BUILD_TYPE STREQUAL "Debug")
  set(PINTOC_LIBRARIES pintoc_debug)
else()
  set(PINTOC_LIBRARIES pintoc_release)
  if(PINTOC_BUILD_DEBUG_LIBRARY AND DEAL_II_BUILD_TYPE MATCHES "Debug")
    list(APPEND PINTOC_LIBRARIES pintoc_debug)
  endif()
endif()
foreach(library ${PINTOC_LIBRARIES})
  pintoc_add_library(${library})
endforeach()
list(GET PINTOC_LIBRARIES 0 library)
add_library(pintoc::pintoc ALIAS ${library})
set(PINTOC_CORE ${library}_core)

if(NOT PROJECT_IS_TOP_LEVEL)
  # A project that fetches pintoc gets the program too, if it asks for this target.
  pintoc_add_program(pintoc_program pintoc applications/pintoc.cc ${PINTOC_CORE} EXCLUDE_FROM_ALL)
else()
  add_subdirectory(applications)
  include(cmake/pintoc_documentation.cmake)
  include(cmake/pintoc_package.cmake)
endif()

if(PINTOC_BUILD_TESTS AND PROJECT_IS_TOP_LEVEL)
  enable_testing()
  add_subdirectory(tests)
endif()

pintoc_print_summary()
