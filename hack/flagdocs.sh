#!/usr/bin/env bash
# Prints the reference of commands and flags, from the help of the programs in bin/.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

cat <<'EOF'
# Commands and flags

<!-- Written by `make generate` from each command's help. -->

```sh
spotcheck manager --store file:///store --data-root /data --allow-address 10.0.0.0/8
kubectl spotcheck query -n shop orders "SELECT count(*) FROM orders" --verification Audit
```

The chart passes any flag to the manager through `extraArgs`. The plugin also takes kubectl's own flags, such as `-n` and `--context`.
EOF

# describe PROGRAM WORD... prints a command's help, if it does anything itself, and then those of its subcommands.
describe() {
  local help subcommands subcommand
  help=$("bin/$1" "${@:2}" --help)
  subcommands=$(awk '/^Available Commands:/ { listed = 1; next } !NF { listed = 0 } listed && $1 !~ /^(help|completion)$/ { print $1 }' <<<"$help")
  if [[ -z $subcommands || $help == *" ${*:2} [flags]"* ]]; then
    printf '\n## %s\n\n```\n%s\n```\n' "${1/-/ } ${*:2}" "$(sed -e '/^Global Flags:/,$d' -e '/ --help /d' <<<"$help")"
  fi
  for subcommand in $subcommands; do
    describe "$@" "$subcommand"
  done
}
describe kubectl-spotcheck
describe spotcheck
