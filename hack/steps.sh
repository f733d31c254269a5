# shellcheck shell=bash
# Runs named steps and times them. The outermost script that sources this file prints a table of the times when it exits.

# step NAME COMMAND... runs a command, and returns its status.
step() {
  local name=$1 began=$SECONDS result=ok times TIMEFORMAT='%0R %0U %0S'
  shift
  echo "==> $name"
  { times=$({ time "$@" >&3 2>&4; } 2>&1) || result=FAILED; } 3>&1 4>&2
  echo "$times $result $name" >>"$STEP_TIMES"
  echo "<== $name: $result after $((SECONDS - began)) s"
  [[ $result == ok ]]
}

print_step_times() {
  awk -v total="$SECONDS" '
    BEGIN { printf "\n%-26s %8s %12s\n", "step", "seconds", "processor s" }
    { name = $0; sub(/.* (ok|FAILED) /, "", name); printf "%-26s %8d %12d  %s\n", name, $1, $2 + $3, $4 }
    END { printf "%-26s %8d\n", "in all", total }' "$STEP_TIMES"
  rm "$STEP_TIMES"
}

if [[ -z ${STEP_TIMES:-} ]]; then
  STEP_TIMES=$(mktemp)
  export STEP_TIMES
  trap print_step_times EXIT
fi

# Leaving debug symbols out and collecting garbage less often both save processor time in every build.
[[ ${GOFLAGS:-} == *-ldflags* ]] || export GOFLAGS="${GOFLAGS:-$(go env GOFLAGS)} -ldflags=-s"
export GOGC=${GOGC:-300}
