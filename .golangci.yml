version: "2"

run:
  allow-serial-runners: true

linters:
  default: standard # errcheck, govet, ineffassign, staticcheck, unused
  enable:
    - bidichk
    - copyloopvar
    - durationcheck
    - errname
    - errorlint
    - gocheckcompilerdirectives
    - godox
    - intrange
    - makezero
    - nilnesserr
    - nolintlint
    - reassign
    - revive
    - unconvert
    - usestdlibvars
    - usetesting
    - wastedassign
  disable:
    - govet # `make vet` runs it, for two platforms
  settings:
    errcheck:
      exclude-functions:
        - (hash.Hash).Write
    nolintlint:
      require-explanation: true
      require-specific: true
    revive:
      rules:
        - name: context-as-argument
        - name: dot-imports
        - name: early-return
        - name: error-return
        - name: error-strings
        - name: exported
          arguments: [disableStutteringCheck]
        - name: file-length-limit
          arguments: [{max: 600}]
        - name: function-length
          arguments: [90, 0] # statements; tables may be long
        - name: increment-decrement
        - name: indent-error-flow
        - name: package-comments
        - name: range
        - name: receiver-naming
        - name: superfluous-else
        - name: unreachable-code
    staticcheck:
      checks:
        - all
        - -ST1000 # revive checks package comments
        - -ST1003 # registers and instructions keep the manual's spelling
        - -ST1020 # a comment may speak for a group of declarations
        - -ST1021
        - -ST1022
        - -QF1001 # a negated condition often reads as the manual does
        - -QF1008
  exclusions:
    presets: [std-error-handling]
    rules:
      # Only names outside an internal folder are promises that need a comment.
      - path: (^|/)internal/
        linters: [revive]
        text: "^exported:"

formatters:
  enable: [gofmt]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
