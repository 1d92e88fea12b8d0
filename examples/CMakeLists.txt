creditcycle_require_cli11()

# What the programs share: command line, tables, charts and the report.
file(GLOB sources support/*.cpp)
add_library(example_support STATIC EXCLUDE_FROM_ALL ${sources})
target_include_directories(example_support PUBLIC .)
target_link_libraries(example_support PRIVATE creditcycle CLI11::CLI11)
# None of it is hot, and unoptimised it builds in a third of the time. Writing long tables and
# summing large files are the exceptions.
set(cold ${sources})
list(FILTER cold EXCLUDE REGEX "/(text|table|provenance)\\.cpp$")
set_source_files_properties(${cold} PROPERTIES COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU,Clang>:-O0>)
creditcycle_warnings(example_support)

set(installed_data ${CMAKE_INSTALL_FULL_DATADIR}/creditcycle/data)
cmake_path(RELATIVE_PATH installed_data BASE_DIRECTORY ${CMAKE_INSTALL_FULL_BINDIR}
           OUTPUT_VARIABLE data_from_program)
set_property(SOURCE support/provenance.cpp PROPERTY COMPILE_DEFINITIONS
  EXAMPLE_DATA_FROM_PROGRAM="${data_from_program}"
  EXAMPLE_DATA_IN_SOURCE="${CMAKE_CURRENT_SOURCE_DIR}/data"
  EXAMPLE_DATA_INSTALLED="${installed_data}")

# The example components/pipe has the target components_pipe.
function(creditcycle_example path)
  string(REPLACE / _ target ${path})
  cmake_path(GET path FILENAME name)
  cmake_path(GET path PARENT_PATH folder)
  if(folder)
    creditcycle_program(${target} ${ARGN} UNOPTIMISED)
    set_property(GLOBAL APPEND PROPERTY creditcycle_short_examples ${target})
  else()
    creditcycle_program(${target} ${ARGN})
    target_link_libraries(${target} PRIVATE example_support)
    set_property(GLOBAL APPEND PROPERTY creditcycle_programs ${target})
    if(CREDITCYCLE_INSTALL)
      install(TARGETS ${target})
    endif()
  endif()
  set_target_properties(${target} PROPERTIES
    OUTPUT_NAME ${name} RUNTIME_OUTPUT_DIRECTORY ${creditcycle_BINARY_DIR}/examples/${folder})
endfunction()

# A program is one file here, or a folder with a main.cpp. A short example is a file in components/.
file(GLOB files RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp components/*.cpp)
foreach(source IN LISTS files)
  string(REGEX REPLACE "\\.cpp$" "" path ${source})
  creditcycle_example(${path} ${source})
endforeach()
file(GLOB mains RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */main.cpp)
foreach(main IN LISTS mains)
  cmake_path(GET main PARENT_PATH folder)
  file(GLOB sources ${folder}/*.cpp)
  creditcycle_example(${folder} ${sources})
endforeach()
creditcycle_add_planned_instances()
add_subdirectory(integration)

if(CREDITCYCLE_INSTALL)
  install(DIRECTORY data DESTINATION ${CMAKE_INSTALL_DATADIR}/creditcycle)
endif()
