// Bench times slcp beside the other tools that build a BWT or an LCP array.
//
// Each input is a FASTA file of DNA or the name of a generated collection. The
// commands that the chosen comparisons need run on it in turn, round after round,
// so that a drift in the machine's speed touches them alike. The first result of
// each is checked against slcp's. Preparing inputs and checking results is not timed.
//
// Usage:
//
//	go run ./bench [flags] [INPUT...]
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
	"strings"
	"syscall"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/slcp/slcp/bench/internal/gen"
)

const usage = `Usage: go run ./bench [flags] [INPUT...]

An INPUT is an uncompressed FASTA file of DNA, or a generated collection: random,
repetitive, identical, gap, gappy, gaps, tandem, nested, satellite, debruijn or reads.
The default is the first two, and the others are the hard inputs.

Comparisons:
  csa      slcp build --lcp none, beside the faster of ropebwt3 and grlBWT plus ropebwt3 ssa
  teralcp  slcp lcp beside TeraLCP
  bwt2lcp  slcp lcp beside bwt2lcp
  libsais  slcp build beside a program that builds SA and PLCP in memory
  threads  slcp build and slcp lcp on one thread, and the serial share that follows
  cliff    slcp build on the hard inputs, per symbol, relative to -baseline
  ladder   build and the queries, beside the same with --ladder no; on the hard inputs if none is named

Flags:
`

var allComparisons = []string{"csa", "teralcp", "bwt2lcp", "libsais", "threads", "cliff", "ladder"}

type config struct {
	inputs, compare      []string
	named                bool // whether the inputs were
	baseline, generate   string
	size, threads        int
	memory               string
	repeats, slowRepeats int
	patience             time.Duration
	checkRLCP            bool
	libsaisStats         string
	commands             map[tool]*string
	out, work            string
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	if err != nil && !errors.Is(err, flag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	cfg, err := parseFlags(args, stderr)
	if err != nil {
		return err
	}
	if cfg.generate != "" {
		return gen.Kind(cfg.generate).Write(stdout, cfg.size)
	}
	s, err := newSuite(cfg, log.New(stderr, "", log.Ltime))
	if err != nil {
		return err
	}
	err = s.run(ctx)
	_, printErr := io.WriteString(stdout, s.markdown())
	return errors.Join(err, printErr)
}

func parseFlags(args []string, stderr io.Writer) (*config, error) {
	cfg := &config{commands: map[tool]*string{}}
	flags := flag.NewFlagSet("bench", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.Usage = func() {
		_, _ = io.WriteString(stderr, usage)
		flags.PrintDefaults()
	}
	compare := flags.String("compare", strings.Join(allComparisons, ","), "the comparisons to make")
	size := flags.String("size", "50M", "symbols in the random input; the other generated inputs scale with it")
	flags.StringVar(&cfg.baseline, "baseline", string(gen.Random), "the `input` that the hard inputs are compared with")
	flags.StringVar(&cfg.generate, "generate", "", "only print this generated `collection`")
	flags.IntVar(&cfg.threads, "threads", 2, "threads for every tool that takes them")
	flags.StringVar(&cfg.memory, "memory", "512MiB", "the memory budget of slcp")
	flags.IntVar(&cfg.repeats, "repeats", 3, "timed runs of each command")
	flags.IntVar(&cfg.slowRepeats, "slow-repeats", 1, "timed runs of the slow peers: grlBWT, ropebwt3 ssa, TeraLCP and bwt2lcp")
	flags.DurationVar(&cfg.patience, "patience", 20*time.Second, "a query without a ladder is stopped after so long, if it has taken twice its time with one")
	flags.BoolVar(&cfg.checkRLCP, "check-rlcp", true, "check TeraLCP's result, which takes one more run of it")
	flags.StringVar(&cfg.libsaisStats, "libsais-stats", "--stats",
		"the `option` that makes the libsais program print lines of a key of slcp stats --json and its value; empty for no check")
	flags.StringVar(&cfg.out, "out", "out/bench", "the `folder` for the tables and the plot")
	flags.StringVar(&cfg.work, "work", os.TempDir(), "the `folder` for temporary files")
	for t, command := range defaultCommands {
		cfg.commands[t] = flags.String(string(t), command, "the `command` line of "+string(t)+", split at spaces; empty to leave it out")
	}
	if err := flags.Parse(args); err != nil {
		return nil, err
	}

	symbols, err := humanize.ParseBytes(*size)
	if err != nil || symbols < gen.MinSize {
		return nil, fmt.Errorf("-size %s: give a number such as 50M, at least %d", *size, gen.MinSize)
	}
	cfg.size = int(symbols)
	if min(cfg.threads, cfg.repeats, cfg.slowRepeats) < 1 {
		return nil, errors.New("-threads, -repeats and -slow-repeats must be at least 1")
	}
	cfg.compare = strings.Split(*compare, ",")
	for _, name := range cfg.compare {
		if !slices.Contains(allComparisons, name) {
			return nil, fmt.Errorf("-compare %s: choose from %s", name, strings.Join(allComparisons, ", "))
		}
	}
	if cfg.inputs, cfg.named = flags.Args(), flags.NArg() > 0; !cfg.named {
		cfg.inputs = []string{string(gen.Random), string(gen.Repetitive)}
	}
	for _, input := range append([]string{cfg.baseline}, cfg.inputs...) {
		if _, err := os.Stat(input); err != nil && !gen.Kind(input).Valid() {
			return nil, fmt.Errorf("%w: give FASTA files or generated collections, after the flags", err)
		}
	}
	return cfg, nil
}

// hardOrNamed returns the inputs that were named, or else the hard ones.
func (c *config) hardOrNamed() (inputs []string) {
	if c.named {
		return c.inputs
	}
	for _, kind := range hardInputs {
		inputs = append(inputs, string(kind))
	}
	return inputs
}

func (c *config) wants(comparison string) bool { return slices.Contains(c.compare, comparison) }
