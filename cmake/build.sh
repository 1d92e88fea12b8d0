# shellcheck shell=bash disable=SC2154
# Sourced by the scripts that build, with `root` set to the checkout.

build=${CREDITCYCLE_BUILD:-$root/build}
export CCACHE_BASEDIR=$root CCACHE_NOHASHDIR=1

fail() {
  echo "$*" >&2
  exit 1
}

has() { command -v "$1" >/dev/null; }

# As many jobs as there are cores and memory for: one compilation can take 1.5 GB.
jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$(
  available=$(cat /sys/fs/cgroup/memory.max 2>/dev/null || true)
  awk -v jobs="$(nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)" -v limit="${available#max}" '
    /^MemAvailable/ && (limit == "" || $2 * 1024 < limit + 0) { limit = $2 * 1024 }
    END { if (limit != "" && limit / 1.5e9 < jobs) jobs = int(limit / 1.5e9); print (jobs < 1 ? 1 : jobs) }
  ' /proc/meminfo 2>/dev/null || echo 2
)}

# Installs those of the Debian packages that are missing. Where it cannot, it names them and goes
# on: CMake may find the libraries elsewhere, or else fetches them.
install_packages() {
  has dpkg-query || return 0
  local package missing=() as_root=(env)
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] ||
      missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  [ "$(id -u)" -eq 0 ] || as_root=(sudo -n env)
  local apt=("${as_root[@]}" DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=120)
  if has apt-get && "${as_root[@]}" true 2>/dev/null; then
    echo "Installing ${missing[*]}" >&2
    "${apt[@]}" update >&2 || true
    "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >/dev/null </dev/null && return 0
  fi
  echo "Going on without some packages. To install them: sudo apt-get install ${missing[*]}" >&2
}

# require COMMAND PACKAGE: for tools that nothing can stand in for.
require() {
  has "$1" || install_packages "$2"
  has "$1" || fail "$1 is needed. On Debian: sudo apt-get install $2"
}

# configure SOURCE BUILD [OPTION...], with Ninja and ccache where they are installed.
configure() {
  local options=()
  require cmake cmake
  [ -n "${CXX:-}" ] || require c++ g++
  if [ ! -f "$2/CMakeCache.txt" ] && has ninja; then options+=(-G Ninja); fi
  if has ccache; then options+=(-DCMAKE_CXX_COMPILER_LAUNCHER=ccache); fi
  cmake -S "$1" -B "$2" --log-level=WARNING --no-warn-unused-cli "${options[@]}" "${@:3}" >/dev/null
}

# The one build that the tests and the examples share. Eigen's assertions stay on.
configure_project() {
  configure "$root" "$build" -DCMAKE_BUILD_TYPE=Release \
    -DCREDITCYCLE_UNITY="${CREDITCYCLE_UNITY:-ON}" \
    -DCMAKE_CXX_FLAGS_RELEASE="${CREDITCYCLE_FLAGS:--O2}" "$@"
}

# Ninja is told to go on after a failure, so that one run shows every error.
build_targets() {
  local keep_going=()
  [ ! -f "$build/build.ninja" ] || keep_going=(-- -k 0)
  cmake --build "$build" -j "$jobs" --target "$@" "${keep_going[@]}"
}

# Runs a command without address randomisation where that is allowed: the sanitizers of g++ 12 crash
# on kernels that randomise more bits than they expect.
with_fixed_addresses() {
  if setarch -R true 2>/dev/null; then setarch -R "$@"; else "$@"; fi
}
