# creditcycle::store is the library together with nlohmann/json, which <creditcycle/store.hpp> needs.
function(creditcycle_add_store)
  add_library(creditcycle_with_json INTERFACE)
  add_library(creditcycle::store ALIAS creditcycle_with_json)
  target_link_libraries(creditcycle_with_json INTERFACE
    creditcycle::creditcycle nlohmann_json::nlohmann_json)
endfunction()
