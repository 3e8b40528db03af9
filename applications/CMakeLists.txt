function(pintoc_add_program target name source)
  add_executable(${target} ${source})
  set_target_properties(${target} PROPERTIES OUTPUT_NAME ${name} INSTALL_RPATH_USE_LINK_PATH ON)
  target_link_libraries(${target} PRIVATE pintoc::pintoc)
endfunction()

pintoc_add_program(pintoc_program pintoc pintoc.cc)
install(TARGETS pintoc_program)

pintoc_add_program(pintoc_benchmark pintoc-benchmark benchmark.cc)
target_include_directories(pintoc_benchmark SYSTEM PRIVATE ${FFTW_INCLUDE_DIR})

# The tutorial is a project of its own. Building it here too keeps it under the warnings and the lint.
pintoc_add_program(tutorial_heat tutorial-heat tutorial/heat.cc)
pintoc_add_program(tutorial_fitzhugh_nagumo tutorial-fitzhugh-nagumo tutorial/fitzhugh_nagumo.cc)
