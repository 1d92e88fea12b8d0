#pragma once

// The build reads the version from here. Releases with one major version keep the public API.

/// Rises when the public API breaks.
#define CREDITCYCLE_VERSION_MAJOR 1
/// Rises when the public API grows.
#define CREDITCYCLE_VERSION_MINOR 1
/// Rises with a release that only mends faults.
#define CREDITCYCLE_VERSION_PATCH 0

/// 10203 for version 1.2.3, to compare in `#if`.
#define CREDITCYCLE_VERSION \
  (CREDITCYCLE_VERSION_MAJOR * 10000 + CREDITCYCLE_VERSION_MINOR * 100 + CREDITCYCLE_VERSION_PATCH)
