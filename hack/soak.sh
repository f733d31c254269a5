#!/usr/bin/env bash
# Runs the generated tests at length, where `make test` runs a slice of each. It also runs test/e2e with the race detector
# in the manager, and shows that planted bugs are caught. `make soak` first installs what this needs.
# The argument, if any, is the seed of the first queries and the first history.
# HISTORIES=n plays that many histories, and nothing else.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
source hack/steps.sh

seed=${1:-1}
soak() { step "$1" go test -count 1 -timeout 0 "${@:2}"; }

# histories COUNT gives each core a process, and a range of the seeds. A history cannot use more than one core.
histories() {
  local cores share scratch first status=0
  cores=$(getconf _NPROCESSORS_ONLN) scratch=$(mktemp -d)
  share=$((($1 + cores - 1) / cores))
  # DuckDB frees large blocks all the time, and glibc would hand each back to the kernel.
  local -x GLIBC_TUNABLES=glibc.malloc.trim_threshold=1000000000:glibc.malloc.mmap_threshold=33000000:glibc.malloc.tcache_count=2000
  go test -c -o "$scratch/simulation" ./test/simulation &&
    for ((first = 0; first < $1; first += share)); do
      echo -seed $((seed + first)) -histories $((share < $1 - first ? share : $1 - first))
    done | xargs -P "$cores" -L 1 "$scratch/simulation" -test.v -replays $((share / 100 + 1)) || status=1
  rm -r "$scratch"
  return $status
}

if [[ -n ${HISTORIES:-} ]]; then
  step histories histories "$HISTORIES"
  exit
fi

soak "generated queries" ./test/agreement -run Generated -queries 100000 -seed "$seed"
soak "lies before an arbiter" ./test/agreement -run ALieAbout -lies-one-in 1
step "framing, by a fuzzer" go test ./internal/evidence -run '^$' -fuzz FuzzFraming -fuzztime 5m
soak "queries on Trino" ./test/agreement -run Trino/Generated -trino-queries 450 -seed "$seed"
soak "search with two faults" ./internal/protocol -faults 2
step histories histories 100000
soak faults ./test/faults -faults 55 -kills 50
soak workers ./test/workers -slow
hack/test.sh e2e-race
step "planted bugs" hack/mutations.sh
