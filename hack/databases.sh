#!/usr/bin/env bash
# Installs the PostgreSQL and MariaDB servers that the tests start, unless they are there.
# With the argument psql it installs only that client, which the demo needs.
set -euo pipefail

have() { command -v "$1" >/dev/null || compgen -G "$2/$1" >/dev/null; }
packages=()
formulae=(postgresql@17 mariadb)
if [[ ${1:-} == psql ]]; then
  formulae=(postgresql@17)
  command -v psql >/dev/null || packages+=(postgresql-client)
else
  have initdb '/usr/lib/postgresql/*/bin' || have initdb '/usr/pgsql-*/bin' || have initdb '/opt/homebrew/opt/postgresql*/bin' || packages+=(postgresql)
  have mariadbd /usr/sbin || have mariadbd /usr/libexec || packages+=(mariadb-server)
  # Most servers sort text by glibc's en_US, so the tests read from one that does.
  [[ $(locale -a) =~ en_US\.(utf8|UTF-8) ]] || packages+=(locales)
fi
((${#packages[@]})) || exit 0

echo "databases: installing ${packages[*]}" >&2
if command -v apt-get >/dev/null; then
  root=()
  ((EUID == 0)) || root=(sudo)
  "${root[@]}" apt-get update -qq
  "${root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${packages[@]}" >/dev/null
  [[ ${packages[*]} != *locales* ]] || "${root[@]}" localedef -i en_US -f UTF-8 en_US.UTF-8
elif command -v brew >/dev/null; then
  brew install "${formulae[@]}"
  command -v psql >/dev/null || brew link --force postgresql@17
else
  echo "databases: install PostgreSQL 15 or later and MariaDB 10.11 or later, and run this again" >&2
  exit 1
fi
