#!/usr/bin/env bash
# Writes a release archive for this platform, and the single-file manifest, into dist/.
# VERSION names the release, and IMAGE is the image that the manifest runs.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

version=${VERSION:-$(git describe --tags --always --dirty 2>/dev/null || echo dev)}
name=spotcheck-$version-$(go env GOOS)-$(go env GOARCH)
rm -rf dist
mkdir -p "dist/$name/bin"

stamp="-s -w -X github.com/spotcheck-dev/spotcheck/internal/version.release=$version"
go build -ldflags "$stamp" -o "dist/$name/bin/" ./cmd/spotcheck
CGO_ENABLED=0 go build -ldflags "$stamp" -o "dist/$name/bin/" ./cmd/kubectl-spotcheck
ln -s kubectl-spotcheck "dist/$name/bin/kubectl_complete-spotcheck"

kubectl=$(command -v kubectl || echo "$(hack/control-plane.sh)/kubectl")
"$kubectl" kustomize config/default | sed -E "s|^( +image: )(.*)|\1${IMAGE:-\\2}|" >dist/install.yaml
"$kubectl" kustomize config/uninstall >dist/uninstall.yaml
cp -R LICENSE README.md CHANGELOG.md CONTRIBUTING.md charts config docs dist/{,un}install.yaml "dist/$name"
tar -C dist -czf "dist/$name.tar.gz" "$name"
rm -r "dist/${name:?}"
ls dist/*
