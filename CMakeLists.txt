cmake_minimum_required(VERSION 3.21)
project(creditcycle VERSION 1.0.0 LANGUAGES CXX DESCRIPTION "Econometrics for credit risk")

option(CREDITCYCLE_TESTS "Build the tests" OFF)
option(CREDITCYCLE_EXAMPLES "Build the example programs" OFF)
set(CREDITCYCLE_OUTSIDE_DATA "" CACHE PATH "Proprietary data for the tests that need them")

include(cmake/dependencies.cmake)
include(cmake/compiled.cmake)
include(cmake/warnings.cmake)

creditcycle_require_eigen()
find_package(Threads REQUIRED)

add_library(creditcycle INTERFACE)
add_library(creditcycle::creditcycle ALIAS creditcycle)
target_compile_features(creditcycle INTERFACE cxx_std_20)
target_include_directories(creditcycle INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(creditcycle INTERFACE Eigen3::Eigen Threads::Threads)

creditcycle_add_compiled(creditcycle_compiled)
add_library(creditcycle::compiled ALIAS creditcycle_compiled)

if(CREDITCYCLE_EXAMPLES)
  add_subdirectory(examples)
endif()
if(CREDITCYCLE_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
