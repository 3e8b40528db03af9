find_package(Boost CONFIG QUIET COMPONENTS unit_test_framework)
# Debian's modules belong to Debian's Python, which need not be the first on the path.
find_package(Python3 QUIET COMPONENTS Interpreter)
foreach(candidate ${Python3_EXECUTABLE} /usr/bin/python3)
  execute_process(COMMAND ${candidate} -c "import h5py, matplotlib, sympy, vtkmodules"
                  RESULT_VARIABLE status OUTPUT_QUIET ERROR_QUIET)
  if(status EQUAL 0 AND NOT python)
    set(python ${candidate})
  endif()
endforeach()
if(NOT Boost_unit_test_framework_FOUND OR NOT python)
  message(WARNING
    "The tests are left out: they need Boost.Test, and Python 3 with h5py, matplotlib, SymPy and VTK (on "
    "Debian: scripts/install-dependencies --tests). -DPINTOC_BUILD_TESTS=OFF silences this.")
  return()
endif()

# Open MPI's settings for many ranks on few cores, and for containers. Other MPIs ignore them.
set(environment OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
                OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_hwloc_base_binding_policy=none
                PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe PYTHONDONTWRITEBYTECODE=1)

# On few cores, CTest gives each script one of them (support/affinity.py says why). Its own
# PROCESSOR_AFFINITY has no effect in Debian 12.
include(ProcessorCount)
ProcessorCount(n_cores)
if(n_cores EQUAL 2 OR n_cores EQUAL 3)
  set(CTEST_RESOURCE_SPEC_FILE ${CMAKE_CURRENT_SOURCE_DIR}/support/two_cores.json)
endif()

# The tests of the directories after METHODS form one unit, and those after BACKENDS another.
function(pintoc_add_test_program target library)
  cmake_parse_arguments(PARSE_ARGV 2 directories "" "" "METHODS;BACKENDS")
  add_executable(${target} support/main.cc)
  pintoc_add_unit(${target} methods ${CMAKE_CURRENT_SOURCE_DIR} ${directories_METHODS})
  pintoc_add_unit(${target} backends ${CMAKE_CURRENT_SOURCE_DIR} ${directories_BACKENDS})
  target_include_directories(${target} PRIVATE . ${PROJECT_SOURCE_DIR}/source)
  target_link_libraries(${target} PRIVATE ${library} Boost::unit_test_framework)
endfunction()

# Open MPI removes its directory after a run, even as another run starts in it, so each test has its own.
function(pintoc_set_environment test)
  set(variables ${environment} ${ARGN} OMPI_MCA_orte_tmpdir_base=${CMAKE_CURRENT_BINARY_DIR}/mpi/${test})
  set_tests_properties(${test} PROPERTIES ENVIRONMENT "${variables}")
endfunction()

# Runs one Boost.Test suite on each of the given numbers of ranks.
function(pintoc_add_suite program suite)
  string(REPLACE "test_" "" prefix ${program})
  foreach(ranks ${ARGN})
    set(name ${prefix}.${suite}.${ranks})
    add_test(NAME ${name}
             COMMAND ${DEAL_II_MPIEXEC} ${DEAL_II_MPIEXEC_NUMPROC_FLAG} ${ranks}
                     $<TARGET_FILE:${program}> --run_test=${suite})
    set_tests_properties(${name} PROPERTIES PROCESSORS ${ranks} TIMEOUT 600)
    pintoc_set_environment(${name})
  endforeach()
endfunction()

function(pintoc_add_script directory script)
  add_test(NAME ${directory}.${script}
           COMMAND ${python} ${CMAKE_CURRENT_SOURCE_DIR}/${directory}/test_${script}.py)
  set(variables PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}/support PINTOC=$<TARGET_FILE:pintoc_program>
                MPIEXEC=${DEAL_II_MPIEXEC} CMAKE=${CMAKE_COMMAND}
                CPACK=${CMAKE_CPACK_COMMAND}
                PINTOC_BUILD=${PROJECT_BINARY_DIR})
  # Open MPI cannot know that two scripts share the cores. It would also idle for a second or two
  # after each run that ends with an error.
  list(APPEND variables OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_odls_base_sigkill_timeout=0)
  # The driver's scripts start many short processes, which need no network and no daemon.
  if(directory STREQUAL "driver")
    list(APPEND variables OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_ess_singleton_isolated=1)
  endif()
  set_tests_properties(${directory}.${script} PROPERTIES TIMEOUT 1800 RESOURCE_GROUPS cores:1)
  pintoc_set_environment(${directory}.${script} ${variables})
endfunction()

# Most tests compare with the spectral backend or with ARKODE. These do without any optional part.
set(missing_parts FFTW SUNDIALS ROL AMG)
list(REMOVE_ITEM missing_parts ${PINTOC_OPTIONAL_PARTS} "")
if(missing_parts)
  message(STATUS "Without ${missing_parts}, only a few of the tests are built.")
  pintoc_add_test_program(test_release pintoc::pintoc METHODS base step BACKENDS matrices)
  foreach(suite base sdc matrices mistakes)
    pintoc_add_suite(test_release ${suite} 1 2)
  endforeach()
  return()
endif()

pintoc_add_test_program(test_release pintoc::pintoc METHODS base optimization step time control inverse
                        BACKENDS spectral matrices fem io driver rol)
pintoc_add_suite(test_release base 1 6)
pintoc_add_suite(test_release messages 2)
set_property(TEST release.messages.2 APPEND PROPERTY ENVIRONMENT OMPI_MCA_btl_vader_single_copy_mechanism=none)
pintoc_add_suite(test_release optimization 1)
pintoc_add_suite(test_release sdc 1)
pintoc_add_suite(test_release pfasst 1 2 3 8)
pintoc_add_suite(test_release direct 1 2 5)
pintoc_add_suite(test_release control 1 3)
pintoc_add_suite(test_release all_at_once 1 3)
pintoc_add_suite(test_release strategies 1 3)
pintoc_add_suite(test_release grids 1 3)
pintoc_add_suite(test_release vector_types 1 4)
pintoc_add_suite(test_release inverse 1 3)
pintoc_add_suite(test_release spectral 1 2 3)
pintoc_add_suite(test_release matrices 1 3 4)
pintoc_add_suite(test_release mistakes 1 2)
pintoc_add_suite(test_release fem 1 2)
pintoc_add_suite(test_release solvers 1 2 5)
pintoc_add_suite(test_release jobs 4)
pintoc_add_suite(test_release readers 1)
pintoc_add_suite(test_release plugins 1)
pintoc_add_suite(test_release progress 1)
pintoc_add_suite(test_release rol 1 4)

# A program of its own, since it replaces some of MPI's functions.
pintoc_add_test_program(test_endurance pintoc::pintoc METHODS endurance)
pintoc_add_suite(test_endurance memory_is_flat_over_500_gradients 1 2)
pintoc_add_suite(test_endurance delays_change_nothing_and_nothing_stays_open 8)

# deal.II's assertions are active only in its Debug library.
if(TARGET pintoc_debug AND NOT CMAKE_BUILD_TYPE STREQUAL "Debug")
  pintoc_add_test_program(test_debug pintoc_debug METHODS time control inverse BACKENDS spectral matrices fem)
  pintoc_add_suite(test_debug pfasst 3)
  pintoc_add_suite(test_debug direct 3)
  pintoc_add_suite(test_debug strategies 2)
  pintoc_add_suite(test_debug all_at_once 2)
  pintoc_add_suite(test_debug grids 2)
  pintoc_add_suite(test_debug vector_types 4)
  pintoc_add_suite(test_debug inverse 2)
  pintoc_add_suite(test_debug spectral 2)
  pintoc_add_suite(test_debug matrices 4)
  pintoc_add_suite(test_debug mistakes 1 2)
  pintoc_add_suite(test_debug fem/operators 3)
endif()

foreach(script answers estimates units examples input output failures elements strategies optimizers
               controls checkpoints data formats meshes replay paper_counts models methods
               hard_problems state_bounds simplices coefficients flow systems simulations accuracy
               sensors fit_derivatives parameter_fits field_fits long_fits clusters)
  pintoc_add_script(driver ${script})
endforeach()

# The scripts build these against an installation. As targets here, they come under the lint.
add_library(outside_programs OBJECT EXCLUDE_FROM_ALL package/outside/own_vector.cc
                                                     package/outside/release_0_1_0.cc)
target_link_libraries(outside_programs PRIVATE pintoc::pintoc)
foreach(script fetch_content install tutorial sources manual)
  pintoc_add_script(package ${script})
endforeach()
# The two that compile take longest, so they start first.
set_tests_properties(package.fetch_content package.install PROPERTIES COST 1000)
