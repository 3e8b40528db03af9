# shellcheck shell=bash
# Shared by the set-up scripts: moves to the project's root, and defines what they call.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
build_directory=build

configure() {
  local generator=()
  if [[ ! -f $build_directory/CMakeCache.txt ]] && command -v ninja >/dev/null; then
    generator=(-G Ninja)
  fi
  cmake -S . -B "$build_directory" "${generator[@]}" "$@"
}

# A new build directory gets no more than the program needs. scripts/test adds the rest.
configure_for_the_program() {
  [[ -f $build_directory/CMakeCache.txt ]] || configure -DPINTOC_BUILD_TESTS=OFF -DPINTOC_BUILD_DEBUG_LIBRARY=OFF
}

# One job for each core, as far as there are 2 GB of memory for each. The largest takes 3.5 GB.
build() {
  local jobs fitting
  jobs=$(nproc)
  fitting=$((($(getconf _PHYS_PAGES) * $(getconf PAGE_SIZE) - 1500000000) / 2000000000))
  ((jobs <= fitting)) || jobs=$((fitting > 0 ? fitting : 1))
  cmake --build "$build_directory" --parallel "$jobs" "$@"
}

# Debian's modules belong to Debian's Python, which need not be the first on the path.
run_python() {
  local python=python3
  "$python" -c 'import h5py, matplotlib' 2>/dev/null || python=/usr/bin/python3
  "$python" -B "$@"
}
