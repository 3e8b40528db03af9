# The target api_reference, which has Doxygen turn the public headers into api/index.html.

find_package(Doxygen QUIET)
if(NOT DOXYGEN_FOUND)
  add_custom_target(api_reference
    COMMAND ${CMAKE_COMMAND} -E echo "api_reference needs Doxygen. Install it, and run CMake again."
    COMMAND ${CMAKE_COMMAND} -E false)
  return()
endif()

set(DOXYGEN_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set(DOXYGEN_HTML_OUTPUT api)
if(PINTOC_WARNINGS_AS_ERRORS)
  set(DOXYGEN_WARN_AS_ERROR FAIL_ON_WARNINGS)
endif()
set(DOXYGEN_EXCLUDE_PATTERNS */internal/* *.template.h)
set(DOXYGEN_EXCLUDE_SYMBOLS pintoc::internal dealii)
set(DOXYGEN_STRIP_FROM_PATH ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR})
set(DOXYGEN_STRIP_FROM_INC_PATH ${PROJECT_SOURCE_DIR}/include)
set(DOXYGEN_USE_MDFILE_AS_MAINPAGE ${PROJECT_SOURCE_DIR}/doc/library.md)
set(DOXYGEN_PREDEFINED PINTOC_WITH_FFTW PINTOC_WITH_ROL)
set(DOXYGEN_DISTRIBUTE_GROUP_DOC YES)
set(DOXYGEN_HAVE_DOT NO)
set(DOXYGEN_QUIET YES)
doxygen_add_docs(api_reference include doc/library.md COMMENT "Writing ${PROJECT_BINARY_DIR}/api/index.html")
