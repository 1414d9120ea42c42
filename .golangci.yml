version: "2"

run:
  tests: true
  build-tags: [faults, invenio]
  timeout: 10m

linters:
  default: standard
  enable:
    - bodyclose
    - durationcheck
    - errorlint
    - makezero
    - nilerr
    - nolintlint
    - revive
    - rowserrcheck
    - unconvert
  settings:
    errcheck:
      exclude-functions:
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
        # After Commit, a deferred Rollback always fails.
        - (*database/sql.Tx).Rollback
    nolintlint:
      require-explanation: true
      require-specific: true
    revive:
      rules:
        - name: exported
        - name: package-comments
  exclusions:
    rules:
      # Close only releases. Code that writes a file checks Sync or Close itself.
      - linters: [errcheck]
        text: 'Error return value of `[^`]*Close` is not checked'

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

formatters:
  enable:
    - gofmt
