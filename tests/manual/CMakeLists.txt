set(here ${CMAKE_CURRENT_SOURCE_DIR})
# The programs run where examples/data means what it does in the checkout, and may write files there.
set(scratch ${CMAKE_CURRENT_BINARY_DIR}/scratch)
file(MAKE_DIRECTORY ${scratch}/examples)
file(CREATE_LINK ${data} ${scratch}/examples/data SYMBOLIC RESULT linked)

# Makes one program of the code in the further arguments. Reading the headers is nine tenths of the
# time that a short example takes to compile, and so is done once.
function(creditcycle_joined_program target)
  add_custom_command(OUTPUT ${target}.cpp DEPENDS extract.py ${ARGN} VERBATIM
    COMMAND python3 ${here}/extract.py ${target}.cpp ${data} ${ARGN})
  creditcycle_program(${target} ${CMAKE_CURRENT_BINARY_DIR}/${target}.cpp UNOPTIMISED
                      USES ${PROJECT_SOURCE_DIR}/include/creditcycle/creditcycle.hpp
                           ${PROJECT_SOURCE_DIR}/include/creditcycle/store.hpp)
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU,Clang>:-Wno-shadow>)
  add_dependencies(tests_manual ${target})
endfunction()

function(creditcycle_manual_test name)
  add_test(NAME ${name} COMMAND ${ARGN} WORKING_DIRECTORY ${scratch})
  set_tests_properties(${name} PROPERTIES LABELS manual)
endfunction()

file(GLOB pages ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/docs/*.md)
creditcycle_joined_program(test_manual ${pages})
# A block may name a result only to show how it is obtained.
target_compile_options(test_manual PRIVATE
  $<$<CXX_COMPILER_ID:GNU,Clang>:-Wno-unused -Wno-unused-parameter>)
creditcycle_manual_test(manual python3 ${here}/outputs.py check $<TARGET_FILE:test_manual> ${pages})
creditcycle_manual_test(manual_links python3 ${here}/links.py ${pages})
creditcycle_manual_test(manual_checks python3 ${here}/test_checks.py)

file(GLOB sources pictures/*.cpp)
creditcycle_program(manual_pictures ${sources} UNOPTIMISED)
target_link_libraries(manual_pictures PRIVATE example_support)
add_dependencies(tests_manual manual_pictures)
creditcycle_manual_test(manual_pictures
  python3 ${here}/pictures.py $<TARGET_FILE:manual_pictures> ${data} ${PROJECT_SOURCE_DIR}/docs)

# In the order of their names, so approve_model runs before monitor_model.
file(GLOB components ${PROJECT_SOURCE_DIR}/examples/components/*.cpp)
creditcycle_joined_program(test_components ${components})
creditcycle_manual_test(components test_components)
creditcycle_manual_test(components_includes python3 ${here}/includes.py ${components})

get_property(examples GLOBAL PROPERTY creditcycle_short_examples)
list(FILTER examples EXCLUDE REGEX "^components_")
foreach(example IN LISTS examples)
  creditcycle_test(manual ${example} ${example} ${data})
endforeach()
