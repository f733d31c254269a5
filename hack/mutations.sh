#!/usr/bin/env bash
# Shows that the tests can fail. It takes one safeguard out at a time, and expects the simulation to find a broken promise.
# It also plants a data race in the manager, and expects a suite to report it. The checkout is not changed.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# without NAME (FILE SED-SCRIPT)...
without() {
  local name=$1 replaced=() output
  for ((i = 2; i < $#; i += 2)); do
    local file=${!i} next=$((i + 1))
    sed -E "${!next}" "$file" >"$scratch/$i.go"
    if cmp -s "$file" "$scratch/$i.go"; then
      echo "$name: $file no longer has what this takes out" >&2
      exit 1
    fi
    replaced+=("\"$PWD/$file\": \"$scratch/$i.go\"")
  done
  (IFS=,; echo "{\"Replace\": {${replaced[*]}}}") >"$scratch/overlay.json"
  output=$(go test -overlay "$scratch/overlay.json" -vet=off ./test/simulation -timeout 0 -histories 3000 2>&1) || true
  if ! grep -q 'promise [123]:' <<<"$output"; then
    echo "$name: no broken promise was found"$'\n'"$output" >&2
    exit 1
  fi
  echo "without $name: $(grep -m1 -o 'seed [0-9]*' <<<"$output"), $(grep -m1 -o 'promise [123]:.*' <<<"$output")"
}

with_a_data_race() {
  local output
  cat >"$scratch/race.go" <<'GO'
package main

var planted int

func init() {
	for range 2 {
		go func() { planted++ }()
	}
}
GO
  echo "{\"Replace\": {\"$PWD/cmd/spotcheck/planted.go\": \"$scratch/race.go\"}}" >"$scratch/overlay.json"
  go build -race -overlay "$scratch/overlay.json" -o "$scratch/bin/" ./cmd/spotcheck
  if output=$(SPOTCHECK_BIN=$scratch/bin go test -count 1 ./test/sharing -ginkgo.focus 'A Secret goes only' 2>&1) ||
    ! grep -q 'the manager has a data race' <<<"$output"; then
    echo "a data race in the manager did not fail the suite"$'\n'"$output" >&2
    exit 1
  fi
  echo "with a data race in the manager: the suite fails"
}

with_a_data_race

without "the debt outlasting the query's timeout" \
  verifier/conclude.go 's/timedOut := c.Terms.Dataset == nil && /timedOut := /'

without "the proof that a login can read" \
  verifier/internal/audit/blame.go 's/if !proven \{/if !proven \&\& provenAt.Year() > 1 {/'

without "the signs of a restored store" \
  verifier/books.go 's/gap := view.Compare\(statement\)/var gap *ledger.Gap/; s/if accepted \|\| v.mayBeRestored.*/if false {/' \
  verifier/internal/audit/blame.go 's/proven = current.Version == c.Version.Version/_ = current/' \
  test/simulation/model_test.go 's/w.t.Errorf\("promise 3/w.t.Logf("ignored/'
