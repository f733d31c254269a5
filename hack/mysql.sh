#!/usr/bin/env bash
# Installs MySQL's own server from conda-forge into the cache, where the tests look for it. Debian has only MariaDB.
# SPOTCHECK_MYSQLD names another server to use. REQUIRE_MYSQL=1 makes it an error to go without.
set -euo pipefail

cache=${XDG_CACHE_HOME:-$HOME/.cache}/spotcheck/mysql
[[ -n ${SPOTCHECK_MYSQLD:-} || -x $cache/bin/mysqld ]] && exit 0

for installer in micromamba mamba conda; do
  if command -v "$installer" >/dev/null; then
    echo "mysql: installing MySQL 8.4 with $installer" >&2
    "$installer" create -y -q -p "$cache" --override-channels -c conda-forge 'mysql-server=8.4' >/dev/null
    exit
  fi
done
echo "mysql: there is no micromamba, mamba or conda to install MySQL with, and SPOTCHECK_MYSQLD is not set: only MariaDB is tested" >&2
[[ -z ${REQUIRE_MYSQL:-} ]]
