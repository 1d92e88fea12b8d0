# Every path in the installed files is relative, so the prefix can be moved.
include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_DATADIR}/cmake/creditcycle)
set(generated ${PROJECT_BINARY_DIR}/package)

configure_package_config_file(cmake/creditcycle-config.cmake.in ${generated}/creditcycle-config.cmake
  INSTALL_DESTINATION ${package_folder} PATH_VARS CMAKE_INSTALL_INCLUDEDIR)
write_basic_package_version_file(${generated}/creditcycle-config-version.cmake
  COMPATIBILITY SameMajorVersion ARCH_INDEPENDENT)
cmake_path(RELATIVE_PATH CMAKE_INSTALL_FULL_INCLUDEDIR
  BASE_DIRECTORY ${CMAKE_INSTALL_FULL_DATADIR}/pkgconfig OUTPUT_VARIABLE headers_from_pkgconfig)
configure_file(cmake/creditcycle.pc.in ${generated}/creditcycle.pc @ONLY)

install(DIRECTORY include/creditcycle TYPE INCLUDE)
install(TARGETS creditcycle EXPORT creditcycle INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT creditcycle NAMESPACE creditcycle:: FILE targets.cmake DESTINATION ${package_folder})
install(FILES ${generated}/creditcycle-config.cmake ${generated}/creditcycle-config-version.cmake
              cmake/compiled.cmake cmake/store.cmake DESTINATION ${package_folder})
install(FILES ${generated}/creditcycle.pc DESTINATION ${CMAKE_INSTALL_DATADIR}/pkgconfig)
install(FILES LICENSE README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC OPTIONAL)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR TGZ)
  set(CPACK_PACKAGE_CONTACT "The creditcycle authors")
  set(CPACK_PACKAGE_VENDOR ${CPACK_PACKAGE_CONTACT})
  set(CPACK_PACKAGE_DESCRIPTION "A header-only C++20 library that turns default, rating and spread
histories into backtested forecasts, PD term structures and expected credit loss.")
  set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
  set(CPACK_SOURCE_IGNORE_FILES "/\\\\.git/" "^${PROJECT_SOURCE_DIR}/build")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_NAME libcreditcycle-dev)
  set(CPACK_DEBIAN_PACKAGE_SECTION libdevel)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libeigen3-dev (>= 3.4)")
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS nlohmann-json3-dev)
  if(CREDITCYCLE_EXAMPLES OR CREDITCYCLE_TESTS)
    set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  else()
    set(CPACK_DEBIAN_PACKAGE_ARCHITECTURE all)
    set(CPACK_PACKAGE_FILE_NAME creditcycle-${PROJECT_VERSION})
  endif()
  include(CPack)
endif()
