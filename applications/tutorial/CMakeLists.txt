# A project of its own: copy this directory to start yours.
#
#   cmake -S . -B build -DCMAKE_PREFIX_PATH=/where/pintoc/is/installed
#   cmake -S . -B build -DPINTOC_GIT_URL=URL     (without an installed pintoc)

cmake_minimum_required(VERSION 3.21)
project(pintoc_tutorial LANGUAGES C CXX)

if(PINTOC_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(pintoc GIT_REPOSITORY ${PINTOC_GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(pintoc)
else()
  find_package(pintoc REQUIRED)
endif()

foreach(program heat heat_control fitzhugh_nagumo)
  add_executable(${program} ${program}.cc)
  target_link_libraries(${program} pintoc::pintoc)
endforeach()
