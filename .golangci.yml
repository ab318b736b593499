version: "2"
linters:
  enable: [bodyclose, errorlint, exhaustive, gocritic, misspell, nilerr, revive, unconvert, unparam, wastedassign]
  settings:
    exhaustive:
      default-signifies-exhaustive: true
    misspell:
      locale: ""
    errcheck:
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
formatters:
  enable: [gofmt]
run:
  allow-parallel-runners: true
