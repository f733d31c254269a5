#!/usr/bin/env bash
# Installs the PostgreSQL clients that test/gateway runs, and PgBouncer, unless they are there.
# Without apt-get they are left out. REQUIRE_CLIENTS=1 makes that an error.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

if ! command -v apt-get >/dev/null; then
  echo "clients: there is no apt-get, so the gateway is tested only with the clients that are installed" >&2
  [[ -z ${REQUIRE_CLIENTS:-} ]]
  exit
fi

packages=()
for package in pgbouncer libpostgresql-jdbc-java python3-psycopg python3-psycopg2 python3-asyncpg python3-sqlalchemy \
  odbc-postgresql python3-pyodbc; do
  dpkg -s "$package" >/dev/null 2>&1 || packages+=("$package")
done
command -v javac >/dev/null || packages+=(default-jdk-headless)
command -v npm >/dev/null || packages+=(npm)
if ((${#packages[@]})); then
  echo "clients: installing ${packages[*]}" >&2
  root=()
  ((EUID == 0)) || root=(sudo)
  "${root[@]}" apt-get update -qq
  "${root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${packages[@]}" >/dev/null
fi
[[ -d bin/node_modules/pg ]] || npm install --silent --no-save --no-audit --no-fund --ignore-scripts --prefix bin pg@8.23.1
