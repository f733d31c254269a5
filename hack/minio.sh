#!/usr/bin/env bash
# Installs MinIO from conda-forge into the cache, where the tests of the bucket look for it. REQUIRE_CLIENTS=1 makes it an error to go without.
set -euo pipefail
source "$(dirname "${BASH_SOURCE[0]}")/conda.sh"

conda_install minio bin/minio minio-server || {
  echo "minio: it cannot be installed without micromamba, mamba or conda: buckets are tested only with an imitation of S3" >&2
  [[ -z ${REQUIRE_CLIENTS:-} ]]
}
