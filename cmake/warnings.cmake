# For the project's own targets only: a consumer inherits no flags.
file(STRINGS ${CMAKE_CURRENT_LIST_DIR}/warnings.txt creditcycle_warning_flags)

# A new warning of a compiler that CI does not use must not stop a user's build. Nor must those
# that g++ 12 gives at -O3, where it takes members of std::string for uninitialised.
string(TOUPPER "${CMAKE_BUILD_TYPE}" creditcycle_build_type)
if("${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}" MATCHES "^(GNU 12|Clang 19)\\."
   AND NOT "${CMAKE_CXX_FLAGS} ${CMAKE_CXX_FLAGS_${creditcycle_build_type}}" MATCHES "-O3")
  list(APPEND creditcycle_warning_flags -Werror)
endif()
# clang finds a deprecated call inside the std::stable_sort of libstdc++ 12.
if(CMAKE_CXX_COMPILER_ID STREQUAL Clang)
  list(APPEND creditcycle_warning_flags -Wno-deprecated-declarations)
endif()

function(creditcycle_warnings target)
  if(PROJECT_IS_TOP_LEVEL AND CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
    target_compile_options(${target} PRIVATE ${creditcycle_warning_flags})
  endif()
endfunction()
