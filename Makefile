SHELL := bash
.DEFAULT_GOAL := help

.PHONY: help demo test test-unit soak test-needs build lint generate bench corpus dist chart image

help: ## Show this list
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  make %-10s %s\n", $$1, $$2 }' Makefile

demo: ## Run Spotcheck on a throwaway control plane. DATA=file takes a real census file; KEEP=1 leaves it up; ALLOW=range lets it reach your databases
	@hack/databases.sh psql
	@echo "==> Building Spotcheck (a few minutes the first time)"
	@go build -o bin/ ./cmd/... ./hack/demo
	@exec bin/demo $(if $(DATA),-data "$(DATA)") $(if $(filter-out 0,$(KEEP)),-keep) $(if $(ALLOW),-allow "$(ALLOW)")

test: test-needs ## Run every test, installing what they need. ONLY="e2e faults" runs only those steps
	hack/test.sh $(ONLY)

soak: test-needs ## Run the generated tests at length, and show that planted bugs are caught. SEED=n picks other queries and histories
	hack/soak.sh $(SEED)

test-needs: bin/helm bin/ginkgo
	hack/databases.sh
	hack/mysql.sh
	hack/minio.sh
	hack/trino.sh
	hack/clients.sh
	hack/promtool.sh
	hack/control-plane.sh

test-unit: ## Run the tests that need no server. RACE=1 adds the race detector
	go test -short $(if $(filter-out 0,$(RACE)),-race) ./api/... ./controllers/... ./internal/... ./verifier/...

build: ## Write bin/spotcheck and bin/kubectl-spotcheck
	go build -o bin/ ./cmd/...

lint: bin/golangci-lint ## Run golangci-lint and go vet
	bin/golangci-lint run
	go vet ./...

generate: bin/controller-gen ## Write the CRDs, RBAC and everything else that is generated
	hack/generate.sh

bench: build ## Measure each speed target beside its baseline. DATA=file is the census file
	hack/databases.sh
	hack/clients.sh
	hack/trino.sh
	SPOTCHECK_CENSUS="$(if $(DATA),$(abspath $(DATA)),$$SPOTCHECK_CENSUS)" go test ./test/bench -run '^$$' -bench . -benchtime 1x -timeout 0

corpus: ## Print how much of some public benchmarks is admitted and verified. DIR=folder has a folder for each
	hack/databases.sh
	hack/mysql.sh
	go test ./test/agreement -run Corpora -v -timeout 0 $(if $(DIR),-corpus "$(abspath $(DIR))")

dist: ## Write a release archive and a single-file manifest into dist/
	hack/dist.sh

chart: bin/helm ## Package the chart into dist/. VERSION=v1.2.0 and IMAGE=name:tag name the release
	hack/chart.sh

image: ## Build the image with docker. IMAGE=name:tag names it
	docker build --build-arg VERSION="$${VERSION:-dev}" -t "$${IMAGE:-spotcheck:dev}" .

bin/helm: hack/helm/go.sum
	go -C hack/helm build -o $(CURDIR)/$@ helm.sh/helm/v4/cmd/helm

bin/ginkgo: go.mod
	go build -o $@ github.com/onsi/ginkgo/v2/ginkgo

bin/golangci-lint: hack/tools/go.sum
	go -C hack/tools build -o $(CURDIR)/$@ github.com/golangci/golangci-lint/v2/cmd/golangci-lint

bin/controller-gen: hack/tools/go.sum
	go -C hack/tools build -o $(CURDIR)/$@ sigs.k8s.io/controller-tools/cmd/controller-gen
