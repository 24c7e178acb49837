// Paper repeats the experiments of Sirén, Sampled Longest Common Prefix Array (2010), on
// any files: Table 2, Figure 2 and Table 3, and a table of all five LCP kinds.
//
// Usage:
//
//	go run ./bench/paper [flags] [FILE...]
//
// A file is FASTA or FASTQ, or with -format raw any text. Without files it generates two.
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
	"path/filepath"
	"syscall"

	"github.com/slcp/slcp/bench/internal/gen"
)

type config struct {
	format, out, work string
	queries, singles  int
	memory            int64
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	if err != nil && !errors.Is(err, flag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "paper:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) (err error) {
	var cfg config
	flags := flag.NewFlagSet("paper", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.StringVar(&cfg.format, "format", "auto", "the `format` of the files, as for slcp build")
	flags.StringVar(&cfg.out, "out", "out/paper", "the `folder` for the tables and the plot")
	flags.StringVar(&cfg.work, "work", os.TempDir(), "the `folder` for temporary files")
	flags.IntVar(&cfg.queries, "queries", 1_000_000, "random lookups in batches")
	flags.IntVar(&cfg.singles, "singles", 50_000, "random lookups one at a time")
	mebibytes := flags.Int64("memory", 2048, "the memory budget for building, in `MiB`")
	if err := flags.Parse(args); err != nil {
		return err
	}
	cfg.memory = *mebibytes << 20
	if cfg.singles < 1 || cfg.singles > cfg.queries {
		return errors.New("-singles must be from 1 to -queries")
	}
	if cfg.work, err = os.MkdirTemp(cfg.work, "slcp-paper"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(cfg.work)) }()
	files := flags.Args()
	if len(files) == 0 {
		for _, kind := range []gen.Kind{gen.Random, gen.Repetitive} {
			files = append(files, filepath.Join(cfg.work, string(kind)+".fa"))
			if err := kind.WriteFile(files[len(files)-1], 20_000_000); err != nil {
				return err
			}
		}
	}
	var sets []*dataSet
	for _, file := range files {
		log.New(stderr, "", log.Ltime).Print(file)
		set, err := measure(ctx, cfg, file)
		if err != nil {
			return fmt.Errorf("%s: %w", file, err)
		}
		sets = append(sets, set)
	}
	return report(stdout, cfg.out, sets)
}
