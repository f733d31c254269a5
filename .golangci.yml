version: "2"
linters:
  enable:
  - bodyclose
  - copyloopvar
  - depguard
  - errorlint
  - ginkgolinter
  - gosec
  - lll
  - misspell
  - nilerr
  - nolintlint
  - revive
  - unconvert
  - unparam
  - usestdlibvars
  settings:
    # Imports point down: controllers, kube, gateway, verifier, dataset, storage, provider, sql. Each rule lists what a layer may import.
    depguard:
      rules:
        sql:
          files: ["**/internal/sql/**", "!$test"]
          list-mode: lax
          deny: &spotcheck
          - {pkg: "github.com/spotcheck-dev/spotcheck/", desc: "imports point down; see CONTRIBUTING.md"}
          allow:
          - github.com/spotcheck-dev/spotcheck/internal/sql
          - github.com/spotcheck-dev/spotcheck/internal/task
          - github.com/spotcheck-dev/spotcheck/internal/worker
        plan:
          files: ["**/internal/sql/plan/**", "**/internal/sql/collation/**", "**/internal/sql/compare/**", "**/internal/sql/finish/**", "**/internal/sql/jsonval/**", "**/internal/sql/dialect/**", "**/internal/sql/tree/**", "**/internal/sql/value/**", "!$test"]
          list-mode: lax
          deny: *spotcheck
          allow:
          - github.com/spotcheck-dev/spotcheck/internal/sql/collation
          - github.com/spotcheck-dev/spotcheck/internal/sql/compare
          - github.com/spotcheck-dev/spotcheck/internal/sql/dialect
          - github.com/spotcheck-dev/spotcheck/internal/sql/finish
          - github.com/spotcheck-dev/spotcheck/internal/sql/jsonval
          - github.com/spotcheck-dev/spotcheck/internal/sql/plan
          - github.com/spotcheck-dev/spotcheck/internal/sql/tree
          - github.com/spotcheck-dev/spotcheck/internal/sql/value
        expressions:
          files: ["**/internal/sql/expr/**", "**/internal/sql/builtins/**", "!$test"]
          list-mode: lax
          deny: *spotcheck
          allow:
          - github.com/spotcheck-dev/spotcheck/internal/sql/collation
          - github.com/spotcheck-dev/spotcheck/internal/sql/dialect
          - github.com/spotcheck-dev/spotcheck/internal/sql/expr
          - github.com/spotcheck-dev/spotcheck/internal/sql/finish
          - github.com/spotcheck-dev/spotcheck/internal/sql/jsonval
          - github.com/spotcheck-dev/spotcheck/internal/sql/pattern
          - github.com/spotcheck-dev/spotcheck/internal/sql/plan
          - github.com/spotcheck-dev/spotcheck/internal/sql/tree
          - github.com/spotcheck-dev/spotcheck/internal/sql/value
        worker:
          files: ["**/internal/worker/**", "!$test"]
          list-mode: lax
          deny: *spotcheck
          allow:
          - github.com/spotcheck-dev/spotcheck/internal/sql/value
          - github.com/spotcheck-dev/spotcheck/internal/task
        evaluator:
          files: ["**/internal/evaluator/**", "!$test"]
          list-mode: lax
          deny: *spotcheck
          allow:
          - github.com/spotcheck-dev/spotcheck/internal/sql
          - github.com/spotcheck-dev/spotcheck/internal/storage/scratch
          - github.com/spotcheck-dev/spotcheck/internal/task
          - github.com/spotcheck-dev/spotcheck/internal/worker
        provider:
          files: ["**/internal/provider/**", "!$test"]
          list-mode: lax
          deny: *spotcheck
          allow:
          - github.com/spotcheck-dev/spotcheck/api/reasons
          - github.com/spotcheck-dev/spotcheck/internal/provider
          - github.com/spotcheck-dev/spotcheck/internal/sql
          - github.com/spotcheck-dev/spotcheck/internal/task
        protocol:
          files: ["**/internal/protocol/**", "!$test"]
          list-mode: lax
          deny: *spotcheck
          allow:
          - github.com/spotcheck-dev/spotcheck/api/reasons
          - github.com/spotcheck-dev/spotcheck/internal/storage/record
        storage:
          files: ["**/internal/storage/**", "!$test"]
          list-mode: lax
          deny: *spotcheck
          allow:
          - github.com/spotcheck-dev/spotcheck/api/reasons
          - github.com/spotcheck-dev/spotcheck/internal/formats$
          - github.com/spotcheck-dev/spotcheck/internal/formats/transitions
          - github.com/spotcheck-dev/spotcheck/internal/protocol
          - github.com/spotcheck-dev/spotcheck/internal/sql/arrowio
          - github.com/spotcheck-dev/spotcheck/internal/sql/collation
          - github.com/spotcheck-dev/spotcheck/internal/sql/compare
          - github.com/spotcheck-dev/spotcheck/internal/sql/dialect
          - github.com/spotcheck-dev/spotcheck/internal/sql/finish
          - github.com/spotcheck-dev/spotcheck/internal/sql/plan
          - github.com/spotcheck-dev/spotcheck/internal/sql/tree
          - github.com/spotcheck-dev/spotcheck/internal/sql/value
          - github.com/spotcheck-dev/spotcheck/internal/statement
          - github.com/spotcheck-dev/spotcheck/internal/storage
          - github.com/spotcheck-dev/spotcheck/internal/task
        dataset:
          files: ["**/internal/dataset/**", "!$test"]
          list-mode: lax
          deny: *spotcheck
          allow:
          - github.com/spotcheck-dev/spotcheck/api/reasons
          - github.com/spotcheck-dev/spotcheck/internal/dataset
          - github.com/spotcheck-dev/spotcheck/internal/formats$
          - github.com/spotcheck-dev/spotcheck/internal/protocol
          - github.com/spotcheck-dev/spotcheck/internal/provider
          - github.com/spotcheck-dev/spotcheck/internal/sql
          - github.com/spotcheck-dev/spotcheck/internal/storage/record
          - github.com/spotcheck-dev/spotcheck/internal/storage/scratch
          - github.com/spotcheck-dev/spotcheck/internal/storage/statelog
          - github.com/spotcheck-dev/spotcheck/internal/storage/store
          - github.com/spotcheck-dev/spotcheck/internal/task
          - github.com/spotcheck-dev/spotcheck/internal/worker
        verifier:
          files: ["**/verifier/**", "**/internal/classify/**", "**/internal/evidence/**", "!$test"]
          list-mode: lax
          deny: *spotcheck
          allow:
          - github.com/spotcheck-dev/spotcheck/api/reasons
          - github.com/spotcheck-dev/spotcheck/internal/classify
          - github.com/spotcheck-dev/spotcheck/internal/dataset
          - github.com/spotcheck-dev/spotcheck/internal/evaluator
          - github.com/spotcheck-dev/spotcheck/internal/evidence
          - github.com/spotcheck-dev/spotcheck/internal/formats$
          - github.com/spotcheck-dev/spotcheck/internal/protocol
          - github.com/spotcheck-dev/spotcheck/internal/provider
          - github.com/spotcheck-dev/spotcheck/internal/sql
          - github.com/spotcheck-dev/spotcheck/internal/storage
          - github.com/spotcheck-dev/spotcheck/internal/task
          - github.com/spotcheck-dev/spotcheck/internal/version
          - github.com/spotcheck-dev/spotcheck/internal/worker
          - github.com/spotcheck-dev/spotcheck/verifier
        gateway:
          files: ["**/internal/gateway/**", "!$test"]
          list-mode: lax
          deny: *spotcheck
          allow:
          - github.com/spotcheck-dev/spotcheck/api/reasons
          - github.com/spotcheck-dev/spotcheck/internal/dataset
          - github.com/spotcheck-dev/spotcheck/internal/gateway
          - github.com/spotcheck-dev/spotcheck/internal/sql
          - github.com/spotcheck-dev/spotcheck/internal/storage
          - github.com/spotcheck-dev/spotcheck/internal/task
          - github.com/spotcheck-dev/spotcheck/internal/worker
          - github.com/spotcheck-dev/spotcheck/verifier
        kube:
          files: ["**/internal/kube/**", "!$test"]
          list-mode: lax
          deny: *spotcheck
          allow:
          - github.com/spotcheck-dev/spotcheck/api
          - github.com/spotcheck-dev/spotcheck/internal
          - github.com/spotcheck-dev/spotcheck/verifier
        without-cgo:
          files: ["**/internal/kube/plugin/**", "**/internal/kube/terms/**", "!$test"]
          list-mode: lax
          deny: *spotcheck
          allow:
          - github.com/spotcheck-dev/spotcheck/api
          - github.com/spotcheck-dev/spotcheck/internal/kube/terms
          - github.com/spotcheck-dev/spotcheck/internal/statement
          - github.com/spotcheck-dev/spotcheck/internal/version
          - github.com/spotcheck-dev/spotcheck/verifier/game
        leaves:
          files: ["**/api/**", "**/verifier/game/**", "**/storage/scratch/**", "**/internal/task/**", "**/internal/statement/**", "!$test"]
          list-mode: lax
          deny: *spotcheck
          allow:
          - github.com/spotcheck-dev/spotcheck/api/reasons
        without-the-parser:
          files: ["**/internal/**", "**/verifier/**", "!**/internal/sql/parse/**", "!**/internal/sql/bind/**", "!**/internal/gateway/**"]
          deny:
          - {pkg: github.com/pganalyze/pg_query_go, desc: "only parse, bind and the gateway see parse trees"}
        without-kubernetes:
          files: ["**/internal/**", "**/verifier/**", "!**/internal/kube/**"]
          deny:
          - {pkg: k8s.io, desc: the protocol knows nothing of Kubernetes}
          - {pkg: sigs.k8s.io/controller-runtime, desc: the protocol knows nothing of Kubernetes}
    gosec:
      # G104 is errcheck's. G304: files are named by flags, or by store keys that are checked.
      # G404: every generator is seeded on purpose, or from crypto/rand.
      excludes: [G104, G304, G404]
    lll:
      line-length: 140
    revive:
      rules:
      - name: exported
      - name: package-comments
      - name: error-return
      - name: error-strings
      - name: context-as-argument
        arguments: [{allowTypesBefore: "*testing.T"}]
      - name: receiver-naming
      - name: unused-parameter
      - name: var-naming
    staticcheck:
      dot-import-whitelist:
      - github.com/onsi/ginkgo/v2
      - github.com/onsi/gomega
      - github.com/spotcheck-dev/spotcheck/test/tenant
  exclusions:
    presets: [std-error-handling]
    rules:
    # Tests run programs and read files by variable names, with made-up credentials.
    - path: (^test/|_test\.go$)
      linters: [gosec]
    # A marker for controller-gen must stand on one line.
    - source: ^\s*// \+kubebuilder
      linters: [lll]
formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/spotcheck-dev/spotcheck]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
