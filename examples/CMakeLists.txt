# A program is one file here or in components/, or a folder with a main.cpp.
function(creditcycle_example name)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE creditcycle::compiled)
  creditcycle_warnings(${name})
endfunction()

file(GLOB programs *.cpp components/*.cpp)
foreach(source IN LISTS programs)
  cmake_path(GET source STEM name)
  creditcycle_example(${name} ${source})
endforeach()
