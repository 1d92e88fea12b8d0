# Each dependency comes from the system where it is installed, and otherwise from a release that is
# pinned by its commit, since a tag can be moved.

# Further arguments go to FetchContent_Declare.
macro(creditcycle_fetch name package repository release commit)
  message(WARNING "${name} is not installed, so ${release} is fetched from ${repository}. If that "
                  "fails, install ${name} (on Debian: apt-get install ${package}), or unpack it and "
                  "name its prefix in CMAKE_PREFIX_PATH.")
  include(FetchContent)
  FetchContent_Declare(${name} GIT_REPOSITORY ${repository} GIT_TAG ${commit} ${ARGN})
  FetchContent_MakeAvailable(${name})
endmacro()

# The target of the headers in `folder` of what was fetched as `name`.
function(creditcycle_fetched_headers target folder name)
  FetchContent_GetProperties(${name} SOURCE_DIR source)
  add_library(${target} INTERFACE IMPORTED GLOBAL)
  target_include_directories(${target} INTERFACE ${source}/${folder})
endfunction()

# Takes only the headers: the dependency's own build would add targets, options and install rules.
function(creditcycle_fetch_headers target folder name)
  creditcycle_fetch(${name} ${ARGN} SOURCE_SUBDIR no-build)
  creditcycle_fetched_headers(${target} ${folder} ${name})
endfunction()

# For a dependency that the library shares with its user, who must not end up with two copies. It is
# the user's target, or else what the user fetched under one of the `names`, or else the installed
# package. The further arguments say what to fetch if there is none.
function(creditcycle_require_shared target folder package names)
  include(FetchContent)
  foreach(name IN LISTS names)
    FetchContent_GetProperties(${name} POPULATED fetched)
    if(fetched AND NOT TARGET ${target})
      creditcycle_fetched_headers(${target} ${folder} ${name})
    endif()
  endforeach()
  if(NOT TARGET ${target})
    # Asking for Eigen 3.4 would turn Eigen 5 away, so the headers check the version instead.
    find_package(${package} QUIET NO_MODULE)
  endif()
  if(NOT TARGET ${target})
    list(GET names 0 name)
    creditcycle_fetch_headers(${target} ${folder} ${name} ${ARGN})
  endif()
  # A package that is found here after the library's folder was read is not seen from that folder.
  get_directory_property(found_here IMPORTED_TARGETS)
  if(target IN_LIST found_here)
    set_target_properties(${target} PROPERTIES IMPORTED_GLOBAL ON)
  endif()
endfunction()

function(creditcycle_require_eigen)
  creditcycle_require_shared(Eigen3::Eigen . Eigen3 "Eigen;Eigen3" libeigen3-dev
    https://gitlab.com/libeigen/eigen.git 3.4.0 3147391d946bb4b6c68edd901f2add6ac1f31f8c)
endfunction()

function(creditcycle_require_json)
  creditcycle_require_shared(nlohmann_json::nlohmann_json single_include nlohmann_json
    "nlohmann_json;json" nlohmann-json3-dev
    https://github.com/nlohmann/json.git v3.11.2 bc889afb4c5bf1c0d8ee29ef35eaaf4c8bef8a5d)
endfunction()

# Calls `require` unless `target` exists. Inside a user's project it waits until all of that is read,
# as in FetchContent_MakeAvailable(creditcycle eigen) the user's own copy comes after the library.
function(creditcycle_require_last target require)
  if(PROJECT_IS_TOP_LEVEL)
    cmake_language(CALL ${require})
  elseif(NOT TARGET ${target})
    cmake_language(EVAL CODE "cmake_language(DEFER DIRECTORY [[${CMAKE_SOURCE_DIR}]] CALL ${require})")
  endif()
endfunction()

function(creditcycle_require_cli11)
  find_package(CLI11 QUIET)
  if(NOT TARGET CLI11::CLI11)
    creditcycle_fetch_headers(CLI11::CLI11 include CLI11 libcli11-dev
      https://github.com/CLIUtils/CLI11.git v2.1.2 70f8072f9dd2292fd0b9f9e5f58e279f60483ed3)
  endif()
endfunction()

# Version 2.13 or 3.
function(creditcycle_require_catch2)
  find_package(Catch2 QUIET)
  if(NOT TARGET Catch2::Catch2)
    creditcycle_fetch_headers(Catch2::Catch2 single_include Catch2 catch2
      https://github.com/catchorg/Catch2.git v2.13.10 182c910b4b63ff587a3440e08f84f70497e49a81)
  endif()
endfunction()

function(creditcycle_require_benchmark)
  find_package(benchmark QUIET)
  if(NOT TARGET benchmark::benchmark)
    set(BENCHMARK_ENABLE_TESTING OFF)
    set(BENCHMARK_ENABLE_INSTALL OFF)
    set(BENCHMARK_ENABLE_WERROR OFF)
    creditcycle_fetch(benchmark libbenchmark-dev
      https://github.com/google/benchmark.git v1.7.1 d572f4777349d43653b21d6c2fc63020ab326db2)
  endif()
endfunction()
