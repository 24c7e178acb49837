// Growth times whole chains of tools on the first genomes of a collection, and plots their
// time and memory against the number of genomes. Each chain ends with a BWT or a suffix
// array, and LCP information. Package bench checks that the results agree; this only times them.
//
// Usage:
//
//	go run ./bench/growth [flags] FASTA
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/signal"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// A chain is a shell command. Its $1 is a FASTA file in an empty folder, and $2 the threads.
type chain struct{ name, command string }

var defaultChains = []chain{
	{"slcp", `bin/slcp build -q -t $2 --memory 2GiB -o "$1.slcp" "$1"`},
	{"libsais", `libsais-plcp -t $2 "$1"`},
	{"pfp-thresholds", `newscanNT.x -f -w 10 -p 100 "$1" && pfp_thresholds -r "$1"`},
	{"ropebwt3 and TeraLCP", `ropebwt3 build -R -d -t$2 -o "$1.fmd" "$1" && TeraLCP -f fmd -p $2 -i "$1.fmd" -t "$1.tmp" -oindex "$1"`},
}

type config struct {
	fasta, plot, work string
	counts            []int // of genomes, rising
	chains            []chain
	threads           int
	mostTime          time.Duration
	mostMiB           int64
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, os.Args[1:], os.Stdout)
	stop()
	if err != nil && !errors.Is(err, flag.ErrHelp) {
		log.Fatal(err)
	}
}

func run(ctx context.Context, args []string, stdout io.Writer) error {
	cfg, err := parseFlags(args)
	if err != nil {
		return err
	}
	curves, err := cfg.measure(ctx)
	_, printErr := io.WriteString(stdout, tableOf(curves).Markdown())
	if err := errors.Join(err, printErr); err != nil {
		return err
	}
	return draw(cfg.plot, curves)
}

func parseFlags(args []string) (*config, error) {
	cfg := &config{chains: slices.Clone(defaultChains)}
	flags := flag.NewFlagSet("growth", flag.ContinueOnError)
	counts := flags.String("genomes", "25,100,400", "the rising `numbers` of genomes; PanSN names group records")
	flags.Func("chain", "add or replace a chain, as `NAME=COMMAND` with $1 for the file and $2 for the threads; NAME= leaves one out", cfg.setChain)
	flags.IntVar(&cfg.threads, "threads", 2, "threads for every tool that takes them")
	flags.DurationVar(&cfg.mostTime, "most-time", 5*time.Minute, "leave out a run that would take longer, if cost grew in proportion")
	flags.Int64Var(&cfg.mostMiB, "most-mib", 12<<10, "the same for memory")
	flags.StringVar(&cfg.plot, "plot", "growth.png", "the `file` for the plot")
	flags.StringVar(&cfg.work, "work", os.TempDir(), "the `folder` for temporary files")
	if err := flags.Parse(args); err != nil {
		return nil, err
	}
	if flags.NArg() != 1 {
		return nil, errors.New("name one uncompressed FASTA file")
	}
	cfg.fasta = flags.Arg(0)
	previous := 0
	for word := range strings.SplitSeq(*counts, ",") {
		count, err := strconv.Atoi(word)
		if err != nil || count <= previous {
			return nil, fmt.Errorf("-genomes %s: give rising numbers, such as 10,100", *counts)
		}
		cfg.counts, previous = append(cfg.counts, count), count
	}
	return cfg, nil
}

func (cfg *config) setChain(setting string) error {
	name, command, ok := strings.Cut(setting, "=")
	if !ok {
		return errors.New("want NAME=COMMAND")
	}
	i := slices.IndexFunc(cfg.chains, func(c chain) bool { return c.name == name })
	if i < 0 {
		i, cfg.chains = len(cfg.chains), append(cfg.chains, chain{name: name})
	}
	cfg.chains[i].command = command
	return nil
}
