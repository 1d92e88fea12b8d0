# shellcheck shell=bash
# What the tests of the programs share. It takes the program from $1, and moves to a scratch folder.
set -euo pipefail
program=$(realpath "$1")
data=$(cd "$(dirname "$0")/../../examples/data" && pwd)
export data
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

fail() {
  echo "${0##*/}: $*" >&2
  exit 1
}
run() { "$program" --output "$1" "${@:2}" >"$1.txt"; }
# cell FILE START COLUMN: a field of the first line that starts so.
cell() { awk -F, -v start="$2" -v column="$3" 'index($0, start) == 1 { print $column; exit }' "$1"; }
holds() { awk "function abs(x) { return x < 0 ? -x : x } BEGIN { exit !($1) }" || fail "not true: $1"; }
# says FILE WORDS, and its opposite.
says() { grep -qF -- "$2" "$1" || fail "$1 does not say: $2"; }
silent() { if grep -F -- "$2" "$1"; then fail "$1 says: $2"; fi; }
refuses() {
  if "$program" "${@:2}" >/dev/null 2>error; then fail "accepted ${*:2}"; fi
  [ "$(wc -l <error)" -eq 1 ] && grep -qF -- "$1" error || fail "on ${*:2} said: $(cat error)"
}
# near FILE START COLUMN VALUE TOLERANCE: that cell is a number, and so close to the value.
near() {
  local found
  found=$(cell "$1" "$2" "$3")
  [ -n "$found" ] || fail "$1 has no column $3 in a line that starts with $2"
  holds "abs($found - ($4)) <= $5"
}
