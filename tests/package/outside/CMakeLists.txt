# Programs that test_install.py builds against an installation.

cmake_minimum_required(VERSION 3.21)
project(pintoc_users LANGUAGES C CXX)
find_package(pintoc REQUIRED)

foreach(program own_vector release_0_1_0)
  add_executable(${program} ${program}.cc)
  target_link_libraries(${program} pintoc::pintoc)
endforeach()
