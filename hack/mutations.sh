#!/usr/bin/env bash
# Shows that the tests can fail. It takes one safeguard out at a time, and expects the simulation to find a broken promise.
# It also plants a data race in the manager, and expects a suite to report it. The checkout is not changed.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# without NAME PROMISE (FILE SED-SCRIPT)... plays histories until one fails, and expects that to break the promise.
without() {
  local name=$1 promise=$2 replaced=() output seed
  for ((i = 3; i < $#; i += 2)); do
    local file=${!i} next=$((i + 1))
    sed -E "${!next}" "$file" >"$scratch/$i.go"
    if cmp -s "$file" "$scratch/$i.go"; then
      echo "$name: $file no longer has what this takes out" >&2
      exit 1
    fi
    replaced+=("\"$PWD/$file\": \"$scratch/$i.go\"")
  done
  (IFS=,; echo "{\"Replace\": {${replaced[*]}}}") >"$scratch/overlay.json"
  output=$(go test -overlay "$scratch/overlay.json" -vet=off ./test/simulation -run Promises -timeout 0 -histories 10000 2>&1) || true
  if ! grep -q "! $promise:" <<<"$output"; then
    echo "$name: no history broke $promise"$'\n'"$output" >&2
    exit 1
  fi
  seed=$(grep -m1 -oE 'seed [0-9]+' <<<"$output")
  if ! go test ./test/simulation -run Promises -histories 1 -seed "${seed#seed }" >/dev/null; then
    echo "$name: $seed fails with the safeguard too" >&2
    exit 1
  fi
  echo "without $name: $seed, $(grep -m1 -o "$promise:.*" <<<"$output")"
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

without "the proof of a login" 'promise 1' \
  internal/protocol/copy.go 's/return c.ProvenIn == s.Epoch && slices.Contains\(c.Logins, login\)/return c.ProvenIn == s.Epoch/'

without "the epoch after a restore" 'promise 1' \
  internal/protocol/copy.go 's/return c.ProvenIn == s.Epoch && slices/return slices/'

without "the column that claims a snapshot" 'promise 1' \
  internal/dataset/scan/claim.go 's/claimed = row\[len\(columns\)\] == value.Bool\(true\)/claimed = true/'

without "the claim for an answer with no rows" 'promise 1' \
  internal/dataset/scan/claim.go 's/if err != nil \|\| claimed \{/if true {/'

without "the lease" 'one owner' \
  internal/protocol/lease.go 's/if e.Waiver == nil && t.at.Before\(until\)/if false/'

without "the debt outlasting the query's timeout" 'promise 2' \
  verifier/conclude.go 's/ \|\| c.Terms.Dataset != nil \|\|/ ||/' \
  internal/protocol/case_events.go 's/if c.View.Version != "" \{/if false {/'

without "the stopped clock for a driver's own error" 'promise 1' \
  internal/protocol/blame.go 's/return stop\(reasons.UnknownFailure\)/return Ruling{Action: RunClock}/'

without "the running clock for a dropped table" 'promise 2' \
  internal/protocol/blame.go 's/case outcome == Altered, outcome == Lacking, /case outcome == Altered, /'

without "the count of equal answers in a batch" 'promise 3' \
  internal/storage/ledger/batch.go 's/all.batched\[at\].repeats\+\+/_ = at/'

with_a_data_race
