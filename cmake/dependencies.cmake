# Each dependency comes from the system where it is installed, and otherwise from a pinned release.

# Further arguments go to FetchContent_Declare.
macro(creditcycle_fetch name package repository tag)
  message(WARNING "${name} is not installed, so ${tag} is fetched from ${repository}. If that "
                  "fails, install ${name} (on Debian: apt-get install ${package}), or unpack it and "
                  "name its prefix in CMAKE_PREFIX_PATH.")
  include(FetchContent)
  FetchContent_Declare(${name} GIT_REPOSITORY ${repository} GIT_TAG ${tag} GIT_SHALLOW ON ${ARGN})
  FetchContent_MakeAvailable(${name})
endmacro()

# Takes only the headers: the dependency's own build would add targets, options and install rules.
function(creditcycle_fetch_headers target folder name)
  creditcycle_fetch(${name} ${ARGN} SOURCE_SUBDIR no-build)
  FetchContent_GetProperties(${name} SOURCE_DIR source)
  add_library(${target} INTERFACE IMPORTED GLOBAL)
  target_include_directories(${target} INTERFACE ${source}/${folder})
endfunction()

function(creditcycle_require_eigen)
  if(NOT TARGET Eigen3::Eigen)
    # Asking for 3.4 would turn Eigen 5 away, so the headers check the version instead.
    find_package(Eigen3 QUIET NO_MODULE)
  endif()
  if(NOT TARGET Eigen3::Eigen)
    creditcycle_fetch_headers(Eigen3::Eigen . Eigen libeigen3-dev
                              https://gitlab.com/libeigen/eigen.git 3.4.0)
  endif()
endfunction()

function(creditcycle_require_cli11)
  find_package(CLI11 QUIET)
  if(NOT TARGET CLI11::CLI11)
    creditcycle_fetch_headers(CLI11::CLI11 include CLI11 libcli11-dev
                              https://github.com/CLIUtils/CLI11.git v2.1.2)
  endif()
endfunction()

# Version 2.13 or 3.
function(creditcycle_require_catch2)
  find_package(Catch2 QUIET)
  if(NOT TARGET Catch2::Catch2)
    creditcycle_fetch_headers(Catch2::Catch2 single_include Catch2 catch2
                              https://github.com/catchorg/Catch2.git v2.13.10)
  endif()
endfunction()

function(creditcycle_require_benchmark)
  find_package(benchmark QUIET)
  if(NOT TARGET benchmark::benchmark)
    set(BENCHMARK_ENABLE_TESTING OFF)
    set(BENCHMARK_ENABLE_INSTALL OFF)
    set(BENCHMARK_ENABLE_WERROR OFF)
    creditcycle_fetch(benchmark libbenchmark-dev https://github.com/google/benchmark.git v1.7.1)
  endif()
endfunction()
