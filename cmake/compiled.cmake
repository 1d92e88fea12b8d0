# Defines creditcycle::compiled: a static library of the instantiations that the headers under `root`
# name with CREDITCYCLE_INSTANCE. Each such header gets one source file, in which its own instances
# are defined and all others stay extern.
#
# It is always built inside the project that uses it, never installed as a binary, because Eigen's
# alignment depends on the compiler's flags.
function(creditcycle_add_compiled root)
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
  add_library(creditcycle_compiled STATIC EXCLUDE_FROM_ALL ${sources})
  add_library(creditcycle::compiled ALIAS creditcycle_compiled)
  target_link_libraries(creditcycle_compiled PUBLIC creditcycle::creditcycle)
  target_compile_definitions(creditcycle_compiled PUBLIC CREDITCYCLE_COMPILED)
endfunction()
