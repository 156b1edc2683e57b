version: "2"

run:
  allow-parallel-runners: true

linters:
  default: standard
  enable:
    - bodyclose
    - depguard
    - errorlint
    - misspell
    - nolintlint
    - revive
    - unconvert
    - usetesting
  exclusions:
    presets: [std-error-handling]
    rules:
      # avo is made to be imported with a dot, so that a generator reads like assembly.
      - { path: asmgen/, text: "dot[- ]imports" }
  settings:
    nolintlint:
      require-explanation: true
      require-specific: true
    # Data flows one way: core ← plugins, report ← runner ← main.go.
    depguard:
      rules:
        core:
          files: ["**/core/**", "!$test"]
          list-mode: lax
          allow: [smpprun/core]
          deny:
            - { pkg: smpprun, desc: core imports none of the other folders }
        plugins:
          files: ["**/plugins/**", "!$test"]
          list-mode: lax
          allow: [smpprun/core, smpprun/plugins]
          deny:
            - { pkg: smpprun, desc: plugins import only core }
        report:
          files: ["**/report/**", "!$test"]
          list-mode: lax
          allow: [smpprun/core, smpprun/report]
          deny:
            - { pkg: smpprun, desc: report imports only core }
        runner:
          files: ["**/runner/**"]
          deny:
            - { pkg: smpprun/plugins, desc: runner knows plugins only through the list that main.go passes it }
        hcl:
          files: ["**/core/**", "**/plugins/**", "**/report/**"]
          deny:
            - { pkg: github.com/hashicorp/hcl, desc: only runner knows HCL }
            - { pkg: github.com/zclconf/go-cty, desc: only runner knows HCL }
        testkit:
          files: ["!$test", "!**/internal/testkit/**"]
          deny:
            - { pkg: smpprun/internal/testkit, desc: testkit is for tests }

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [smpprun]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
