# Each dependency comes from the system where it is installed, and otherwise from a pinned release.
include(FetchContent)

macro(creditcycle_require_eigen)
  if(NOT TARGET Eigen3::Eigen)
    find_package(Eigen3 REQUIRED NO_MODULE)
  endif()
endmacro()
