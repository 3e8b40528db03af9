# How the CMake packages of deal.II's releases differ. The differences in C++ are in the two
# directories named compatibility.

include(CheckLinkerFlag)
include(${DEAL_II_TARGET_CONFIG})

# Before 9.8, deal.II cannot be built with a Trilinos that lacks Epetra and ML.
if(deal.II_VERSION VERSION_LESS 9.8 OR DEAL_II_TRILINOS_WITH_EPETRA)
  set(PINTOC_TRILINOS_MATRICES Epetra)
  set(PINTOC_TRILINOS_HAS_AMG ON)
else()
  set(PINTOC_TRILINOS_MATRICES Tpetra)
  set(PINTOC_TRILINOS_HAS_AMG ${DEAL_II_TRILINOS_WITH_TPETRA_MUELU})
endif()

# GCC 16 takes the assignment of a whole SIMD vector for a read of it.
set(PINTOC_KERNEL_FLAGS -O3 -ffp-contract=fast)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 16)
  list(APPEND PINTOC_KERNEL_FLAGS -Wno-maybe-uninitialized)
endif()

# Gives a library, and whatever links it, the flavour DEBUG or RELEASE of deal.II with its flags.
# From 9.5 on, deal_ii_setup_target() keeps the flags private. A user's code would then get no
# optimization, or another vector width than the library.
function(pintoc_link_deal_ii target flavour)
  if(NOT flavour IN_LIST DEAL_II_BUILD_TYPES)
    list(GET DEAL_II_BUILD_TYPES 0 flavour)
  endif()
  separate_arguments(flags NATIVE_COMMAND "${DEAL_II_CXX_FLAGS} ${DEAL_II_CXX_FLAGS_${flavour}}")
  separate_arguments(warnings NATIVE_COMMAND "${DEAL_II_WARNING_FLAGS}")
  target_compile_options(${target} PRIVATE ${warnings})
  if(PROJECT_IS_TOP_LEVEL)
    target_compile_options(${target} INTERFACE "$<BUILD_INTERFACE:${warnings}>")
  endif()
  target_compile_options(${target} PUBLIC "$<$<COMPILE_LANGUAGE:CXX>:${flags}>")

  # Up to 9.4 these are variables. Later they come with the target.
  target_compile_definitions(${target}
    PUBLIC ${DEAL_II_USER_DEFINITIONS} ${DEAL_II_USER_DEFINITIONS_${flavour}})
  target_include_directories(${target} SYSTEM PUBLIC ${DEAL_II_INCLUDE_DIRS})
  target_link_libraries(${target} PUBLIC ${DEAL_II_TARGET_${flavour}})

  # A packaged deal.II may name a linker that only the machine which built it had.
  separate_arguments(link_flags NATIVE_COMMAND
                     "${DEAL_II_LINKER_FLAGS} ${DEAL_II_LINKER_FLAGS_${flavour}}")
  if(link_flags MATCHES "-fuse-ld=[^;]+")
    check_linker_flag(CXX ${CMAKE_MATCH_0} PINTOC_HAS_LINKER_OF_DEAL_II)
    if(NOT PINTOC_HAS_LINKER_OF_DEAL_II)
      list(FILTER link_flags EXCLUDE REGEX "^-fuse-ld=")
    endif()
  endif()
  target_link_options(${target} INTERFACE ${link_flags})
endfunction()
