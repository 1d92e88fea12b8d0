# creditcycle::compiled is a static library of the instantiations that the headers name with
# CREDITCYCLE_INSTANCE. It is always built inside the project that uses it, never installed as a
# binary, because Eigen's alignment depends on the compiler's flags.

# Writes NAME.cpp, which defines the instances of some headers under `root` and leaves all others
# extern. Sets `result` to that file, or to nothing if the headers have no instances.
function(creditcycle_instance_source result name root)
  set(before)
  set(own)
  foreach(header IN LISTS ARGN)
    file(STRINGS ${root}/${header} includes REGEX "^#include <creditcycle/")
    file(STRINGS ${root}/${header} instances REGEX "^CREDITCYCLE_INSTANCE")
    list(APPEND before ${includes})
    if(instances)
      list(APPEND own "#include <${header}>")
    endif()
  endforeach()
  set(${result} "" PARENT_SCOPE)
  if(NOT own)
    return()
  endif()
  foreach(header IN LISTS ARGN)
    list(REMOVE_ITEM before "#include <${header}>")
  endforeach()
  list(REMOVE_DUPLICATES before)
  list(JOIN before "\n" before)
  list(JOIN own "\n" own)
  set(source ${CMAKE_CURRENT_BINARY_DIR}/instances/${name}.cpp)
  file(CONFIGURE OUTPUT ${source} @ONLY CONTENT [[
#include <creditcycle/core/compiled.hpp>
@before@
#undef CREDITCYCLE_INSTANCE
#define CREDITCYCLE_INSTANCE(...) template __VA_ARGS__
@own@
]])
  set(${result} ${source} PARENT_SCOPE)
endfunction()

# It has one source file for each folder.
function(creditcycle_add_compiled root)
  file(GLOB folders RELATIVE ${root}/creditcycle ${root}/creditcycle/*)
  set(sources)
  foreach(folder IN LISTS folders)
    file(GLOB_RECURSE headers RELATIVE ${root} ${root}/creditcycle/${folder}/*.hpp)
    creditcycle_instance_source(source creditcycle_${folder} ${root} ${headers})
    list(APPEND sources ${source})
  endforeach()
  add_library(creditcycle_compiled STATIC EXCLUDE_FROM_ALL ${sources})
  add_library(creditcycle::compiled ALIAS creditcycle_compiled)
  target_link_libraries(creditcycle_compiled PUBLIC creditcycle::creditcycle)
  target_compile_definitions(creditcycle_compiled PUBLIC CREDITCYCLE_COMPILED)
endfunction()
