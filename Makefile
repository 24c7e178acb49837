GO            ?= go
GOLANGCI_LINT ?= golangci-lint
VERSION       ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
# Extra arguments, as in: make bench ARGS='-compare teralcp genomes.fa'
ARGS ?=
# The input of `make profile`; generated unless given.
FASTA ?= out/repetitive.fa

.PHONY: build example test race portable lint bench microbench profile paper hunt soak workflow-test slurm-test dist promise clean
.DELETE_ON_ERROR:

build:
	CGO_ENABLED=0 $(GO) build -trimpath -ldflags '-X main.version=$(VERSION)' -o bin/slcp ./cmd/slcp

example: build
	mkdir -p out
	bin/slcp build --force -o out/example examples/genomes.fa.gz
	bin/slcp stats out/example

# The second line names the kernels that this processor cannot run, whose tests were skipped.
test:
	$(GO) test $(ARGS) ./...
	@$(GO) test -v ./internal/testkit/kernels | sed -n '/--- SKIP/p'

race:
	$(GO) test -race $(ARGS) ./...

# The test cache does not see a variable that is read before the tests start.
portable:
	SLCP_PORTABLE=1 $(GO) test -count=1 $(ARGS) ./...

lint:
	$(GOLANGCI_LINT) run ./...

bench: build
	$(GO) build -o bin/bench-tree ./bench/tree
	$(GO) run ./bench $(ARGS)

microbench:
	$(GO) test -p 1 -run '^$$' -bench . -benchmem $(ARGS) ./...

profile: build $(FASTA)
	rm -rf out/profile
	mkdir -p out
	bin/slcp --cpu-profile out/cpu.prof build -o out/profile $(ARGS) $(FASTA)
	$(GO) tool pprof -top -nodecount 30 bin/slcp out/cpu.prof

out/repetitive.fa:
	mkdir -p out
	$(GO) run ./bench -generate repetitive >$@

paper:
	$(GO) run ./bench/paper $(ARGS)

# Compares new random cases with plain sorting: make hunt ARGS='-for 1h'
hunt:
	$(GO) run ./bench/hunt $(ARGS)

# Its program takes every checkpoint of a parse, however short that is.
soak:
	CGO_ENABLED=0 $(GO) build -trimpath -ldflags '-X github.com/slcp/slcp/internal/sys/job.hasty=yes' -o bin/slcp-soak ./cmd/slcp
	$(GO) run ./bench/soak $(ARGS)

workflow-test: build
	workflow/test-status.sh
	PATH="$$PWD/bin:$$PATH" workflow/test-sbatch.sh
	PATH="$$PWD/bin:$$PATH" workflow/test.sh

# It needs root, to start a one-node Slurm of its own.
slurm-test: build
	PATH="$$PWD/bin:$$PATH" workflow/test-slurm.sh

dist:
	GO='$(GO)' packaging/dist.sh '$(VERSION)'

# Lists what this version offers, for the tests to hold later ones to: make promise VERSION=v1.1.0
promise:
	$(GO) test -count=1 ./cmd/slcp -run TestReleasesKeepWorking -release '$(VERSION)'

clean:
	rm -rf bin dist out
