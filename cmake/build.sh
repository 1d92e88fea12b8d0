# Sourced by the run scripts, with `root` set to the checkout.

build=${CREDITCYCLE_BUILD:-$root/build}
export CCACHE_BASEDIR=$root CCACHE_NOHASHDIR=1

# Configures the one build that the tests and the examples share. Eigen's assertions stay on.
configure() {
  local outside=$root/../shared/data/outside
  [ -d "$outside" ] && outside=$(realpath "$outside") || outside=
  cmake -S "$root" -B "$build" -G Ninja --log-level=WARNING -DCMAKE_BUILD_TYPE=Release \
    -DCMAKE_CXX_FLAGS_RELEASE=-O2 -DCMAKE_CXX_COMPILER_LAUNCHER=ccache \
    -DCREDITCYCLE_TESTS=ON -DCREDITCYCLE_EXAMPLES=ON -DCREDITCYCLE_OUTSIDE_DATA="$outside" >/dev/null
}

build_targets() { cmake --build "$build" -j "$(nproc)" --target "$@" -- -k 0; }
