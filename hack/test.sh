#!/usr/bin/env bash
# Runs every test. `make test` first installs what this needs.
#
# The unit tests come first. The suites then run two at a time, the longest first.
# They go on after a failure, so that one run shows them all.
# With arguments, this runs only the named steps, such as `hack/test.sh faults e2e`.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
source hack/steps.sh

# The programs are built once for all suites: into bin, and into bin/race with the race detector in the manager.
build() { make -s build && go build -race -o bin/race/ ./cmd/spotcheck && cp bin/kubectl-spotcheck bin/race/; }
if [[ -z ${SPOTCHECK_BIN:-} ]]; then
  step build build
  export SPOTCHECK_BIN=$PWD/bin
fi

go_test() { go test -vet=off -timeout 30m "$@"; }
ginkgo() { bin/ginkgo --vet=off --timeout 30m --seed 1 --no-color --succinct --silence-skips "$@"; }

run() {
  case $1 in
  unit)
    # shellcheck disable=SC2046
    go_test -race $(go list ./... | grep -vE '/(test|internal/experiment)(/|$)')
    ;;
  experiments) go_test ./internal/experiment/... ;; # they take minutes under the race detector
  e2e) ginkgo --procs 4 --label-filter '!trino' ./test/e2e ;;
  e2e-race) SPOTCHECK_BIN=$PWD/bin/race ginkgo --procs 4 --label-filter '!trino && !large' ./test/e2e ;; # only make soak runs this
  e2e-trino) go_test -count 1 ./test/e2e -ginkgo.label-filter trino ;;
  faults) ginkgo --procs 3 ./test/faults ;;
  gateway | sharing | formats) SPOTCHECK_BIN=$PWD/bin/race go_test -count 1 "./test/$1" ;;
  with-trino) go run ./test/servers/withtrino hack/test.sh conformance e2e-trino agreement ;;
  others) # so that a new suite cannot be left out
    # shellcheck disable=SC2046
    go_test -count 1 $(go list ./test/... | grep -vE "/test/($named_suites)\$")
    ;;
  *) go_test -count 1 "./test/$1" ;;
  esac
}
named_suites='agreement|conformance|e2e|faults|formats|gateway|install|manual|sharing|simulation'

run_each() {
  local name status=0
  for name; do
    step "$name" run "$name" || status=1
  done
  return $status
}

if (($#)); then
  run_each "$@"
  exit
fi

status=0
run_each unit || status=1
xargs -P 2 -n 1 hack/test.sh <<<"e2e with-trino faults formats gateway experiments others manual simulation sharing install" || status=1
exit $status
