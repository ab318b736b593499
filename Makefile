VERSION      ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
PLATFORMS    := linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64
BUILD        := CGO_ENABLED=0 go build -trimpath -ldflags '-s -w -X main.version=$(VERSION)'
LINT         := $(CURDIR)/bin/golangci-lint
LINT_FROM    := github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
APIDIFF      := $(CURDIR)/bin/apidiff
APIDIFF_FROM := golang.org/x/exp/cmd/apidiff@v0.0.0-20261121134650-e1094eeca1b5
RELEASED     := 48e334d25b5e1dd868d8f6a2e7dd44b3c534f313

.PHONY: build test lint api generate pictures bench bench-go bench-rare bench-coverage dist clean

build:
	$(BUILD) -o bin/mcsim ./cmd/mcsim

test:
	go test ./...

$(LINT):
	GOBIN=$(CURDIR)/bin go install $(LINT_FROM)

lint: $(LINT)
	go vet ./...
	$(LINT) run ./...
	$(LINT) run --build-tags purego ./internal/numeric/kernel/...
	cd tools/kernelgen && go vet ./... && $(LINT) run ./...

$(APIDIFF):
	GOBIN=$(CURDIR)/bin go install $(APIDIFF_FROM)

# Fails if a Go program written against the release could stop compiling.
api: $(APIDIFF)
	.ci/same-api $(APIDIFF) $(RELEASED)

generate:
	go generate ./...

# The plot in the manual.
pictures: build
	tools/pictures bin/mcsim

bin/works: benchmarks/baseline/works.h
bin/baseline bin/works: bin/%: benchmarks/baseline/%.c
	mkdir -p bin
	$(CC) -O3 -march=native $< -lm -o $@

# The ratios against the baselines. Let nothing else run meanwhile.
bench: build bin/baseline bin/works
	go run ./benchmarks/compare

# Output for benchstat.
bench-go:
	go test ./benchmarks -run '^$$' -bench 'Model|Fleet|Scenario' -count 6

bench-rare:
	go test ./benchmarks -run '^$$' -bench Rare -benchtime 1x -timeout 1h

# How often the intervals cover the known answers of 1,000 hard plants.
bench-coverage:
	go run ./benchmarks/coverage 1 1000

dist:
	rm -rf dist
	set -e; for platform in $(PLATFORMS); do \
		os=$${platform%/*}; arch=$${platform#*/}; name=mcsim-$(VERSION)-$$os-$$arch; \
		mkdir -p dist/$$name; \
		GOOS=$$os GOARCH=$$arch $(BUILD) -o dist/$$name/ ./cmd/mcsim; \
		GOOS=$$os GOARCH=$$arch tools/notices > dist/$$name/THIRD-PARTY-NOTICES.txt; \
		cp -R README.md docs dist/$$name; \
		if [ $$os = windows ]; then (cd dist && zip -qr $$name.zip $$name); \
		else tar -C dist -czf dist/$$name.tar.gz $$name; fi; \
		rm -r dist/$$name; \
	done
	cd dist && sha256sum mcsim-* > SHA256SUMS

clean:
	rm -rf bin dist
