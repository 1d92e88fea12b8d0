# The bridge links the library privately, so its callers are not raised to C++20.
add_library(bridge OBJECT EXCLUDE_FROM_ALL bridge.cpp)
target_link_libraries(bridge PRIVATE creditcycle::creditcycle)

add_executable(integration_cpp17 EXCLUDE_FROM_ALL cpp17.cpp)
target_link_libraries(integration_cpp17 PRIVATE bridge)
set_target_properties(integration_cpp17 PROPERTIES CXX_STANDARD 17 OUTPUT_NAME cpp17)

creditcycle_warnings(bridge)
creditcycle_warnings(integration_cpp17)
set_property(GLOBAL APPEND PROPERTY creditcycle_short_examples integration_cpp17)

# The rest use what is installed.
creditcycle_example(integration/executors executors.cpp)
find_package(OpenMP QUIET COMPONENTS CXX)
if(TARGET OpenMP::OpenMP_CXX)
  target_link_libraries(integration_executors PRIVATE OpenMP::OpenMP_CXX)
  # Eigen would otherwise use OpenMP inside its products, in this file but not in the library's.
  target_compile_definitions(integration_executors PRIVATE EIGEN_DONT_PARALLELIZE)
endif()
find_package(TBB QUIET)
if(TARGET TBB::tbb)
  target_link_libraries(integration_executors PRIVATE TBB::tbb)
  target_compile_definitions(integration_executors PRIVATE EXAMPLE_HAS_TBB)
endif()

find_path(QUANTLIB_INCLUDE_DIR ql/quantlib.hpp)
find_library(QUANTLIB_LIBRARY QuantLib)
if(QUANTLIB_INCLUDE_DIR AND QUANTLIB_LIBRARY)
  creditcycle_example(integration/quantlib quantlib.cpp)
  target_include_directories(integration_quantlib SYSTEM PRIVATE ${QUANTLIB_INCLUDE_DIR})
  target_link_libraries(integration_quantlib PRIVATE ${QUANTLIB_LIBRARY})
endif()
