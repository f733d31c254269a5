#!/usr/bin/env bash
# Runs the generated tests at length, where `make test` runs a slice of each. It also runs test/e2e with the race detector
# in the manager, and shows that planted bugs are caught. `make soak` first installs what this needs.
# The argument, if any, is the seed of the first queries and the first history.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
source hack/steps.sh

seed=${1:-1}
soak() { step "$1" go test -count 1 -timeout 0 "${@:2}"; }

soak "generated queries" ./test/agreement -run Generated -queries 6000 -seed "$seed"
soak "queries on Trino" ./test/agreement -run Trino/Generated -trino-queries 450 -seed "$seed"
soak histories ./test/simulation -histories 3000 -seed "$seed"
soak faults ./test/faults -faults 55 -kills 50
hack/test.sh e2e-race
step "planted bugs" hack/mutations.sh
