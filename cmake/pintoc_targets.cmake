# How pintoc's own targets are compiled.

# deal.II's flags come last on the command line, so ours must travel with them to override them.
function(pintoc_adjust_deal_ii_flags target)
  set(flags -Wno-missing-braces)
  if(NOT PINTOC_DEBUG_SYMBOLS)
    list(APPEND flags -g0)
  endif()
  if(PINTOC_WARNINGS_AS_ERRORS)
    list(APPEND flags -Werror)
  endif()
  if(PINTOC_SANITIZE)
    list(APPEND flags -O1 -fsanitize=address,undefined -fno-sanitize-recover=all)
    target_link_options(${target} INTERFACE -fsanitize=address,undefined)
  endif()
  target_compile_options(${target} PRIVATE ${flags})
  if(PROJECT_IS_TOP_LEVEL)
    target_compile_options(${target} INTERFACE "$<BUILD_INTERFACE:${flags}>")
  endif()
endfunction()

# Compiles the .cc files in and below each directory as one unit, since deal.II's headers take most
# of the time. That also keeps the linker from dropping the driver's files that register themselves.
function(pintoc_add_parts target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  foreach(directory ${ARGN})
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${directory}/*.cc)
    cmake_path(GET directory FILENAME part)
    target_sources(${target} PRIVATE ${sources})
    set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${part})
  endforeach()
endfunction()

# The library pintoc_release or pintoc_debug, against that flavour of deal.II.
function(pintoc_add_library target)
  string(REPLACE "pintoc_" "" flavour ${target})
  string(TOUPPER ${flavour} flavour)
  set(source ${PROJECT_SOURCE_DIR}/source)
  file(GLOB instantiations CONFIGURE_DEPENDS ${source}/instantiations/*.cc)
  add_library(${target} STATIC ${instantiations})
  list(TRANSFORM PINTOC_PARTS PREPEND ${source}/ OUTPUT_VARIABLE parts)
  pintoc_add_parts(${target} ${parts})
  # These include no deal.II header, and hold the loops that decide the speed.
  file(GLOB kernels CONFIGURE_DEPENDS ${source}/*/*kernels.cc ${source}/sparse/*.cc)
  set_source_files_properties(${kernels} PROPERTIES
    SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS "-O3;-ffp-contract=fast")

  deal_ii_setup_target(${target} ${flavour})
  pintoc_adjust_deal_ii_flags(${target})
  separate_arguments(link_flags NATIVE_COMMAND "${DEAL_II_LINKER_FLAGS}")
  target_link_options(${target} INTERFACE ${link_flags})
  target_compile_features(${target} PUBLIC cxx_std_17)
  target_compile_definitions(${target} PRIVATE PINTOC_VERSION="${PROJECT_VERSION}")
  target_include_directories(${target}
    PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
    PRIVATE ${source})
  target_include_directories(${target} SYSTEM
    PUBLIC ${DEAL_II_INCLUDE_DIRS}
    PRIVATE ${FFTW_INCLUDE_DIR} ${MUPARSER_INCLUDE_DIR})
  target_link_libraries(${target} ${FFTW_MPI_LIBRARY} ${FFTW_LIBRARY})
  if(PINTOC_WITH_METIS AND METIS_INCLUDE_DIR AND METIS_LIBRARY)
    target_compile_definitions(${target} PRIVATE PINTOC_WITH_METIS)
    target_include_directories(${target} SYSTEM PRIVATE ${METIS_INCLUDE_DIR})
    target_link_libraries(${target} ${METIS_LIBRARY})
  endif()
endfunction()
