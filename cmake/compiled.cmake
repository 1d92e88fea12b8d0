# A static library of the instantiations that the headers name with CREDITCYCLE_INSTANCE. Each such
# header gets one source file, in which its own instances are defined and all others stay extern.
function(creditcycle_add_compiled target)
  set(root ${creditcycle_SOURCE_DIR}/include)
  file(GLOB_RECURSE headers RELATIVE ${root} ${root}/creditcycle/*.hpp)
  set(sources)
  foreach(header IN LISTS headers)
    file(STRINGS ${root}/${header} instances REGEX "^CREDITCYCLE_INSTANCE")
    if(instances)
      file(STRINGS ${root}/${header} includes REGEX "^#include <creditcycle/")
      list(JOIN includes "\n" includes)
      string(MAKE_C_IDENTIFIER ${header} name)
      set(source ${CMAKE_CURRENT_BINARY_DIR}/instances/${name}.cpp)
      file(CONFIGURE OUTPUT ${source} @ONLY CONTENT [[
#include <creditcycle/core/compiled.hpp>
@includes@
#undef CREDITCYCLE_INSTANCE
#define CREDITCYCLE_INSTANCE(...) template __VA_ARGS__
#include <@header@>
]])
      list(APPEND sources ${source})
    endif()
  endforeach()
  add_library(${target} STATIC EXCLUDE_FROM_ALL ${sources})
  target_link_libraries(${target} PUBLIC creditcycle)
  target_compile_definitions(${target} PUBLIC CREDITCYCLE_COMPILED)
  creditcycle_warnings(${target})
endfunction()
