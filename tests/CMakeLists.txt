set(CREDITCYCLE_OUTSIDE_DATA "" CACHE PATH "Proprietary data for the tests that need them")
set(data ${PROJECT_SOURCE_DIR}/examples/data)
creditcycle_require_catch2()

file(GLOB support support/*.cpp)
add_library(test_support STATIC EXCLUDE_FROM_ALL ${support})
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PUBLIC creditcycle::store Catch2::Catch2)
target_compile_options(test_support PRIVATE $<$<CXX_COMPILER_ID:GNU,Clang>:-O0>)
# The paths are compiled into one small file, so that the others are the same in every checkout.
set_source_files_properties(support/files.cpp PROPERTIES COMPILE_DEFINITIONS
  "SOURCE_FOLDER=\"${PROJECT_SOURCE_DIR}\";OUTSIDE_FOLDER=\"${CREDITCYCLE_OUTSIDE_DATA}\"")

# A group is a label of tests, and the target tests_GROUP that builds them.
add_custom_target(tests)
foreach(group unit contract programs misuse link manual)
  add_custom_target(tests_${group})
endforeach()
add_dependencies(tests tests_unit tests_contract tests_programs tests_link)

# Registers a test that runs `target` with the further arguments.
function(creditcycle_test group name target)
  add_dependencies(tests_${group} ${target})
  add_test(NAME ${name} COMMAND ${target} ${ARGN})
  set_tests_properties(${name} PROPERTIES LABELS ${group})
endfunction()

# The folders mirror include/creditcycle/. examples/ tests what the example programs share.
file(GLOB folders RELATIVE ${PROJECT_SOURCE_DIR}/include/creditcycle
     ${PROJECT_SOURCE_DIR}/include/creditcycle/*)
foreach(folder IN LISTS folders ITEMS examples)
  file(GLOB sources ${folder}/*.cpp)
  if(sources)
    creditcycle_program(test_${folder} ${sources} UNOPTIMISED)
    target_link_libraries(test_${folder} PRIVATE test_support)
    creditcycle_test(unit ${folder} test_${folder})
  endif()
endforeach()
target_link_libraries(test_examples PRIVATE example_support)

file(GLOB contracts contract/*.cpp)
foreach(source IN LISTS contracts)
  cmake_path(GET source STEM name)
  creditcycle_program(test_contract_${name} ${source} UNOPTIMISED)
  creditcycle_test(contract contract_${name} test_contract_${name} ${data})
endforeach()

get_property(programs GLOBAL PROPERTY creditcycle_programs)
foreach(program IN LISTS programs)
  add_dependencies(tests_programs ${program})
  add_test(NAME program_${program}
           COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/programs/smoke $<TARGET_FILE:${program}>)
  set_tests_properties(program_${program} PROPERTIES LABELS programs)
  file(GLOB scripts programs/${program} programs/${program}_*)
  foreach(script IN LISTS scripts)
    cmake_path(GET script FILENAME name)
    add_test(NAME results_${name} COMMAND ${script} $<TARGET_FILE:${program}>)
    set_tests_properties(results_${name} PROPERTIES LABELS programs
      ENVIRONMENT "CREDITCYCLE_OUTSIDE_DATA=${CREDITCYCLE_OUTSIDE_DATA}")
  endforeach()
endforeach()

# From the headers alone, as the faults that it looks for would hide behind the compiled library.
add_executable(test_link EXCLUDE_FROM_ALL link/first.cpp link/second.cpp)
target_link_libraries(test_link PRIVATE creditcycle)
creditcycle_warnings(test_link)
target_compile_options(test_link PRIVATE $<$<CXX_COMPILER_ID:GNU,Clang>:-O0>)
math(EXPR number
     "${PROJECT_VERSION_MAJOR} * 10000 + ${PROJECT_VERSION_MINOR} * 100 + ${PROJECT_VERSION_PATCH}")
target_compile_definitions(test_link PRIVATE PROJECT_VERSION_NUMBER=${number})
creditcycle_test(link link test_link)

add_test(NAME misuse COMMAND_EXPAND_LISTS
         COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/misuse/check ${CMAKE_CXX_COMPILER} -std=c++20
                 -DCREDITCYCLE_COMPILED
                 "-I$<JOIN:$<TARGET_PROPERTY:creditcycle,INTERFACE_INCLUDE_DIRECTORIES>,;-I>")
set_tests_properties(misuse PROPERTIES LABELS misuse)

add_subdirectory(manual)
