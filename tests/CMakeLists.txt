find_package(Catch2 REQUIRED)

# The paths are compiled into one small file, so that the others are the same in every checkout.
add_library(test_support STATIC support/main.cpp support/files.cpp)
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PUBLIC creditcycle::compiled Catch2::Catch2)
set_source_files_properties(support/files.cpp PROPERTIES COMPILE_DEFINITIONS
  "SOURCE_FOLDER=\"${PROJECT_SOURCE_DIR}\";OUTSIDE_FOLDER=\"${CREDITCYCLE_OUTSIDE_DATA}\"")

add_custom_target(tests)

function(creditcycle_test name)
  cmake_parse_arguments(test "" "" "SOURCES;LIBRARIES;ARGUMENTS" ${ARGN})
  # The linker keeps the first copy of an inline function, so the optimised objects come first.
  add_executable(test_${name} $<TARGET_OBJECTS:creditcycle_compiled> ${test_SOURCES})
  target_link_libraries(test_${name} PRIVATE ${test_LIBRARIES})
  # The estimators are optimised in the compiled library, and tests build faster without.
  target_compile_options(test_${name} PRIVATE -O0)
  creditcycle_warnings(test_${name})
  add_dependencies(tests test_${name})
  add_test(NAME ${name} COMMAND test_${name} ${test_ARGUMENTS})
endfunction()

# tests/ mirrors include/creditcycle/.
foreach(folder core numeric data linear regimes cointegration quantile factors frailty migration
               compose evaluate credit)
  file(GLOB sources ${folder}/*.cpp)
  if(sources)
    creditcycle_test(${folder} SOURCES ${sources} LIBRARIES test_support)
  endif()
endforeach()

file(GLOB contracts contract/*.cpp)
foreach(source IN LISTS contracts)
  cmake_path(GET source STEM name)
  creditcycle_test(contract_${name} SOURCES ${source} LIBRARIES creditcycle::compiled
                   ARGUMENTS ${PROJECT_SOURCE_DIR}/examples/data)
endforeach()
