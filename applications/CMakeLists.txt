pintoc_add_program(pintoc_program pintoc pintoc.cc ${PINTOC_CORE})
pintoc_add_program(pintoc_trace pintoc-trace trace.cc ${PINTOC_CORE})
install(TARGETS pintoc_program pintoc_trace)

if(FFTW IN_LIST PINTOC_OPTIONAL_PARTS)
  add_executable(pintoc_yardstick yardstick.cc)
  set_target_properties(pintoc_yardstick PROPERTIES OUTPUT_NAME pintoc-yardstick)
  target_compile_features(pintoc_yardstick PRIVATE cxx_std_17)
  target_compile_options(pintoc_yardstick PRIVATE -O3 -Wall -Wextra $<$<BOOL:${PINTOC_WARNINGS_AS_ERRORS}>:-Werror>)
  target_include_directories(pintoc_yardstick SYSTEM PRIVATE ${FFTW_INCLUDE_DIR})
  target_link_libraries(pintoc_yardstick PRIVATE ${FFTW_LIBRARY})
endif()

# The tutorial is a project of its own. Building it here too keeps it under the warnings and the lint.
pintoc_add_program(tutorial_heat tutorial-heat tutorial/heat.cc pintoc::pintoc)
pintoc_add_program(tutorial_heat_control tutorial-heat-control tutorial/heat_control.cc pintoc::pintoc)
pintoc_add_program(tutorial_fitzhugh_nagumo tutorial-fitzhugh-nagumo tutorial/fitzhugh_nagumo.cc pintoc::pintoc)
