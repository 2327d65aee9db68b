version: "2"

run:
  timeout: 20m

linters:
  default: standard # errcheck, govet, ineffassign, staticcheck, unused
  enable:
    - asasalint
    - bidichk
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errorlint
    - forbidigo
    - gocheckcompilerdirectives
    - gocritic
    - godox
    - makezero
    - nilnesserr
    - nolintlint
    - nosprintfhostport
    - reassign
    - revive
    - unconvert
    - usestdlibvars
    - wastedassign

  settings:
    # The import rules of docs/architecture.md. Tests may reach across layers.
    depguard:
      rules:
        hub:
          files: ["${base-path}/hub/**", "!$test"]
          deny:
            - { pkg: github.com/gin-gonic, desc: the hub knows no router }
            - { pkg: github.com/danielgtaylor/huma, desc: the hub knows no router }
            - { pkg: github.com/boardcast/boardcast/handlers, desc: the hub knows no router }
            - { pkg: github.com/jackc, desc: the hub knows no SQL; declare an interface }
            - { pkg: database/sql, desc: the hub knows no SQL; declare an interface }
            - { pkg: github.com/boardcast/boardcast/store, desc: the hub knows no SQL; declare an interface }
            - { pkg: github.com/boardcast/boardcast/internal/pg, desc: the hub knows no SQL; declare an interface }
        handlers:
          files: ["${base-path}/handlers/**", "!$test"]
          deny:
            - { pkg: github.com/jackc, desc: handlers reach Postgres through the store alone }
            - { pkg: database/sql, desc: handlers reach Postgres through the store alone }
        store:
          files: ["${base-path}/store/**", "${base-path}/channels/**", "!$test"]
          deny:
            - { pkg: github.com/gin-gonic, desc: imports point from HTTP to the store }
            - { pkg: github.com/boardcast/boardcast/handlers, desc: imports point from HTTP to the store }
            - { pkg: github.com/boardcast/boardcast/hub, desc: imports point from the hub to the store }
        system-store:
          files:
            - "!$test"
            - "!**/cmd/**"
            - "!**/internal/node/**"
            - "!**/internal/systemstore/**"
            - "!**/internal/relay/**"
            - "!**/internal/job*/**"
            - "!**/internal/webhook*/**"
            - "!**/internal/clerksync/**"
            - "!**/internal/operator/**"
            - "!**/internal/doctor/**"
            - "!**/internal/apptest/**"
          deny:
            - pkg: github.com/boardcast/boardcast/internal/systemstore
              desc: it sees every org, so only webhook, job, relay and operator code and the wiring may import it
        centrifuge-server:
          files: ["!**/bench/**"]
          deny:
            - { pkg: github.com/centrifugal/centrifuge$, desc: the server library is a benchmark peer only }
            - { pkg: github.com/centrifugal/centrifuge/, desc: the server library is a benchmark peer only }

    errcheck:
      exclude-functions:
        - (github.com/jackc/pgx/v5.Tx).Rollback # deferred, and fails after every commit

    forbidigo:
      analyze-types: true
      forbid:
        - pattern: ^testing\.(T|B|F|TB|common)\.Skip(f|Now)?$
          msg: use testenv.Need or testenv.Unavailable, which fail under CI

    gocritic:
      disabled-checks: [ifElseChain, singleCaseSwitch]

    govet:
      enable: [nilness, unusedwrite]

    nolintlint:
      require-explanation: true
      require-specific: true

    revive:
      rules:
        - name: context-keys-type
        - name: dot-imports
        - name: error-naming
        - name: error-return
        - name: errorf
        - name: indent-error-flow
        - name: package-comments
        - name: range
        - name: receiver-naming
        - name: superfluous-else
        - name: unreachable-code
        - name: var-declaration

  exclusions:
    presets: [std-error-handling]
    paths: [web/node_modules]

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/boardcast/boardcast]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
