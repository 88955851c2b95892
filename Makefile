# `make help` lists the targets.

GO ?= go
PKG ?= ./...
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo unknown)

# The linter is built once, outside go.mod, into a cache that all clones share.
LINT_VERSION := v2.15.0
LINT_DIR := $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/hindsight/golangci-lint-$(LINT_VERSION)-$(shell $(GO) env GOVERSION)
LINT := $(LINT_DIR)/golangci-lint

PLATFORMS := linux-amd64 linux-arm64 darwin-amd64 darwin-arm64 windows-amd64 windows-arm64
LDFLAGS := -X main.release=$(VERSION)

export CGO_ENABLED := 0

.PHONY: build test test-long packages lint vet demos kept-recordings bench dist dist-extras clean help
.NOTPARALLEL:

build: ## build ./hindsight
	$(GO) build -ldflags '$(LDFLAGS)' ./cmd/hindsight

test: packages lint vet build ## install missing Debian packages, then lint, vet, build and test
	$(GO) test -timeout 20m $(PKG)

test-long: packages ## the tests, with the long comparisons and sweeps
	HINDSIGHT_LONG=1 $(GO) test -timeout 3h $(PKG)

packages: ## install the Debian packages of .ci/packages that are missing
	@sh .ci/install-packages

lint: $(LINT) ## run the linter; PKG=./store/... narrows it
	$(LINT) run $(PKG)

$(LINT):
	GOBIN='$(LINT_DIR)' $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)

# One more platform covers the files for other systems and other processors.
vet: ## run go vet, for this host and for Windows on arm64
	$(GO) vet $(PKG)
	GOOS=windows GOARCH=arm64 $(GO) vet $(PKG)

demos: packages ## rebuild the embedded demo firmware
	$(MAKE) -C cmd/hindsight/demos

kept-recordings: ## add this format's recordings to the test data; those already there stay
	$(GO) test ./cmd/hindsight -run TestKeptRecordings -count 1 -make-kept

bench: packages ## measure Hindsight beside QEMU
	$(GO) run ./cmd/hindsight/internal/bench

dist: $(PLATFORMS:%=dist-%) ## build release archives for every platform in dist/
	cd dist && shasum -a 256 hindsight-$(VERSION)-* > SHA256SUMS

dist-extras:
	rm -rf build/extras
	mkdir -p build/extras/completions build/extras/man
	$(GO) build -ldflags '$(LDFLAGS)' -o build/hindsight ./cmd/hindsight
	build/hindsight completion bash > build/extras/completions/hindsight.bash
	build/hindsight completion zsh > build/extras/completions/_hindsight
	build/hindsight completion fish > build/extras/completions/hindsight.fish
	build/hindsight completion powershell > build/extras/completions/hindsight.ps1
	build/hindsight man build/extras/man
	cp -R LICENSE $(wildcard README.md) docs build/extras

dist-%: NAME = hindsight-$(VERSION)-$*
dist-%: dist-extras
	rm -rf build/$(NAME) dist/$(NAME).*
	mkdir -p dist
	cp -R build/extras build/$(NAME)
	GOOS=$(word 1,$(subst -, ,$*)) GOARCH=$(word 2,$(subst -, ,$*)) \
		$(GO) build -trimpath -ldflags '-s -w $(LDFLAGS)' -o build/$(NAME)/ ./cmd/hindsight
	cd build && $(if $(filter windows-%,$*),zip -qr ../dist/$(NAME).zip,tar -czf ../dist/$(NAME).tar.gz) $(NAME)

clean: ## remove what the build made
	rm -rf hindsight build dist

help: ## list the targets
	@sed -n 's/^\([a-z-]*\):.*## /\1|/p' Makefile | awk -F'|' '{ printf "%-16s %s\n", $$1, $$2 }'
