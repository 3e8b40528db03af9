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

# Compiles the .cc files in and below some directories of ROOT as one unit, since deal.II's headers
# take most of the time.
function(pintoc_add_unit target unit root)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  foreach(directory ${ARGN})
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${root}/${directory}/*.cc)
    target_sources(${target} PRIVATE ${sources})
    set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${unit})
  endforeach()
endfunction()

# What a library's sources need, and what its users inherit.
function(pintoc_set_up_library target flavour)
  pintoc_link_deal_ii(${target} ${flavour})
  pintoc_adjust_deal_ii_flags(${target})
  target_compile_features(${target} PUBLIC cxx_std_17)
  list(TRANSFORM PINTOC_OPTIONAL_PARTS PREPEND PINTOC_WITH_ OUTPUT_VARIABLE definitions)
  target_compile_definitions(${target} PUBLIC ${definitions} PRIVATE PINTOC_VERSION="${PROJECT_VERSION}")
  target_include_directories(${target}
    PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
    PRIVATE ${PROJECT_SOURCE_DIR}/source)
  if(FFTW IN_LIST PINTOC_OPTIONAL_PARTS)
    target_include_directories(${target} SYSTEM PRIVATE ${FFTW_INCLUDE_DIR})
    target_link_libraries(${target} PUBLIC ${FFTW_MPI_LIBRARY} ${FFTW_LIBRARY})
  endif()
  if(METIS IN_LIST PINTOC_OPTIONAL_PARTS)
    target_include_directories(${target} SYSTEM PRIVATE ${METIS_INCLUDE_DIR})
    target_link_libraries(${target} PUBLIC ${METIS_LIBRARY})
  endif()
endfunction()

# The library pintoc_release or pintoc_debug, against that flavour of deal.II. Its _core is all
# that the program needs, which spares a first build the other vector types and users' matrices.
function(pintoc_add_library target)
  string(REPLACE "pintoc_" "" flavour ${target})
  string(TOUPPER ${flavour} flavour)
  set(source ${PROJECT_SOURCE_DIR}/source)
  add_library(${target}_core OBJECT ${source}/instantiations/distributed_vector.cc)
  pintoc_add_unit(${target}_core methods ${source} base optimization step time control inverse)
  pintoc_add_unit(${target}_core fields ${source} space io)
  pintoc_add_unit(${target}_core fem ${source} sparse fem)
  # As one unit, the driver keeps the linker from dropping its files that register themselves.
  pintoc_add_unit(${target}_core driver ${source} driver)
  # No other unit needs FFTW.
  if(FFTW IN_LIST PINTOC_OPTIONAL_PARTS)
    pintoc_add_unit(${target}_core spectral ${source} spectral)
  else()
    target_sources(${target}_core PRIVATE ${source}/spectral/settings.cc)
    set_source_files_properties(${source}/spectral/settings.cc PROPERTIES UNITY_GROUP fields)
  endif()
  # Trilinos's headers take long, and the finite elements include them anyway.
  target_sources(${target}_core PRIVATE ${source}/compatibility/trilinos.cc)
  set_source_files_properties(${source}/compatibility/trilinos.cc PROPERTIES UNITY_GROUP fem)
  # These include no deal.II header, and hold the loops that decide the speed.
  file(GLOB kernels CONFIGURE_DEPENDS ${source}/*/*kernels.cc ${source}/sparse/*.cc)
  set_source_files_properties(${kernels} PROPERTIES
    SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS "${PINTOC_KERNEL_FLAGS}")
  pintoc_set_up_library(${target}_core ${flavour})

  file(GLOB other_vectors CONFIGURE_DEPENDS ${source}/instantiations/other_*.cc)
  add_library(${target} STATIC $<TARGET_OBJECTS:${target}_core> ${other_vectors})
  pintoc_add_unit(${target} matrices ${source} matrices)
  pintoc_set_up_library(${target} ${flavour})
endfunction()

function(pintoc_add_program target name source library)
  add_executable(${target} ${ARGN} ${source})
  set_target_properties(${target} PROPERTIES OUTPUT_NAME ${name} INSTALL_RPATH_USE_LINK_PATH ON)
  target_link_libraries(${target} PRIVATE ${library})
endfunction()
