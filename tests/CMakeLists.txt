set(CREDITCYCLE_OUTSIDE_DATA "" CACHE PATH "Proprietary data for the tests that need them")
set(data ${PROJECT_SOURCE_DIR}/examples/data)
creditcycle_require_catch2()

add_library(test_support STATIC EXCLUDE_FROM_ALL support/main.cpp support/files.cpp)
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PUBLIC creditcycle Catch2::Catch2)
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
    creditcycle_unoptimised_program(test_${folder} ${sources})
    target_link_libraries(test_${folder} PRIVATE test_support)
    creditcycle_test(unit ${folder} test_${folder})
  endif()
endforeach()
target_link_libraries(test_examples PRIVATE example_support)

file(GLOB contracts contract/*.cpp)
foreach(source IN LISTS contracts)
  cmake_path(GET source STEM name)
  creditcycle_unoptimised_program(test_contract_${name} ${source})
  creditcycle_test(contract contract_${name} test_contract_${name} ${data})
endforeach()

get_property(programs GLOBAL PROPERTY creditcycle_programs)
foreach(program IN LISTS programs)
  add_dependencies(tests_programs ${program})
  add_test(NAME program_${program}
           COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/programs/smoke $<TARGET_FILE:${program}>)
  set_tests_properties(program_${program} PROPERTIES LABELS programs)
endforeach()

get_property(short_examples GLOBAL PROPERTY creditcycle_short_examples)
foreach(example IN LISTS short_examples)
  creditcycle_test(manual ${example} ${example} ${data})
endforeach()
