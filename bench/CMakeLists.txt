# A project of its own, which uses the library as a consumer does: from the headers alone.
cmake_minimum_required(VERSION 3.21)
project(creditcycle_bench LANGUAGES CXX)

add_subdirectory(.. creditcycle EXCLUDE_FROM_ALL)
creditcycle_require_benchmark()

add_library(harness STATIC harness/suite.cpp)
target_include_directories(harness PUBLIC .)
target_compile_features(harness PUBLIC cxx_std_20)
target_compile_definitions(harness PRIVATE BENCH_DATA="${creditcycle_SOURCE_DIR}/examples/data")
target_link_libraries(harness PRIVATE benchmark::benchmark)

# The reference build is for AVX2, which is what a bank ships. Other processors use plain -O3.
set(reference_flags -O3)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  list(APPEND reference_flags -march=x86-64-v3)
endif()
set(native_flags -O3 -march=native)
set(plain_flags -O2)
file(GLOB sources *.cpp)
foreach(source IN LISTS sources)
  cmake_path(GET source STEM name)
  foreach(flags reference plain native)
    add_executable(${name}_${flags} ${source})
    target_link_libraries(${name}_${flags} PRIVATE creditcycle::creditcycle harness)
    target_compile_options(${name}_${flags} PRIVATE ${${flags}_flags} -DNDEBUG)
  endforeach()
endforeach()

# The compiler and the include paths with which the build times are measured.
file(GENERATE OUTPUT compiler.txt CONTENT "${CMAKE_CXX_COMPILER}
-I$<JOIN:$<TARGET_PROPERTY:creditcycle,INTERFACE_INCLUDE_DIRECTORIES>,\n-I>\n")
