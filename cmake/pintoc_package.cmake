# Install rules, the CMake package and the Debian package.

include(CMakePackageConfigHelpers)
set(package_directory ${CMAKE_INSTALL_LIBDIR}/cmake/pintoc)

install(TARGETS ${PINTOC_LIBRARIES} EXPORT pintocTargets)
install(EXPORT pintocTargets NAMESPACE pintoc:: DESTINATION ${package_directory})
configure_file(cmake/pintocConfig.cmake.in pintocConfig.cmake @ONLY)
write_basic_package_version_file(pintocConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/pintocConfig.cmake ${PROJECT_BINARY_DIR}/pintocConfigVersion.cmake
        DESTINATION ${package_directory})

install(PROGRAMS scripts/plot TYPE BIN RENAME pintoc-plot)
install(PROGRAMS scripts/replay TYPE BIN RENAME pintoc-replay)
install(PROGRAMS scripts/scaling TYPE BIN RENAME pintoc-scaling)
install(PROGRAMS scripts/slurm-job DESTINATION ${CMAKE_INSTALL_DATADIR}/pintoc)
install(DIRECTORY include/pintoc TYPE INCLUDE)
install(DIRECTORY prm applications/tutorial DESTINATION ${CMAKE_INSTALL_DATADIR}/pintoc)
install(DIRECTORY doc TYPE DOC)
install(FILES README.md CONTRIBUTING.md TYPE DOC)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The pintoc developers")
set(CPACK_PACKAGE_DESCRIPTION "The program, the static libraries, headers, examples and manual.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# The static libraries fit this release of deal.II only, and link the optional parts.
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "libdeal.ii-dev (>= ${deal.II_VERSION}), libdeal.ii-dev (<< ${deal.II_VERSION}.1), openmpi-bin")
if(FFTW IN_LIST PINTOC_OPTIONAL_PARTS)
  string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS ", libfftw3-dev, libfftw3-mpi-dev")
endif()
if(METIS IN_LIST PINTOC_OPTIONAL_PARTS)
  string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS ", libmetis-dev")
endif()
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "cmake, g++, python3-h5py, python3-matplotlib")
include(CPack)
