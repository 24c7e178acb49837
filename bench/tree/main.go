// Tree times the suffix tree of package index, beside those of sdsl-lite, and checks its nodes by backward search.
//
// Usage:
//
//	go run ./bench/tree [flags] FILE|INDEX...
//
// A sequence file is indexed first, on one thread. The nodes are those met when climbing from random
// leaves, and are taken in random order, so that no operation finds the cache lines of the one before.
// All times are CPU time. sdsl.go says what the driver of sdsl-lite must do.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
	"strings"

	"github.com/slcp/slcp/bench/internal/table"
	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/pipeline"
)

type config struct {
	leaves, checked int
	height          int
	sdsl            bool
	work            string
}

// result is one tree's figures by name: "bytes", "build" in seconds, and each operation in µs.
type result map[string]float64

func main() {
	var cfg config
	flag.IntVar(&cfg.leaves, "leaves", 2000, "how many leaves to climb from")
	flag.IntVar(&cfg.height, "height", 0, "the most nodes of a climb, or 0 for all; a leaf in a gap has one above it for each letter")
	flag.IntVar(&cfg.checked, "checked", 100, "how many of those climbs to check")
	flag.BoolVar(&cfg.sdsl, "sdsl", true, "also run "+driver+", if it is on PATH")
	flag.StringVar(&cfg.work, "work", os.TempDir(), "the folder for indexes, and for the trees of sdsl-lite, which a later run reuses")
	flag.Parse()
	if flag.NArg() == 0 || cfg.leaves < 1 {
		log.Fatal("usage: tree [flags] FILE|INDEX...")
	}
	if err := run(context.Background(), cfg, flag.Args(), os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, cfg config, inputs []string, out io.Writer) error {
	report := &table.Table{Title: "Suffix trees (µs an operation)", Header: []string{"Set", "Tree", "Bits a symbol", "Build, s"}}
	for _, op := range operations {
		report.Header = append(report.Header, op.name)
	}
	for _, input := range inputs {
		if err := compare(ctx, cfg, input, report); err != nil {
			return fmt.Errorf("%s: %w", input, err)
		}
	}
	_, err := io.WriteString(out, report.Markdown())
	return err
}

// compare adds a row for each tree of an input.
func compare(ctx context.Context, cfg config, input string, report *table.Table) (err error) {
	name := strings.TrimSuffix(filepath.Base(input), filepath.Ext(input))
	stem, dir, ours := filepath.Join(cfg.work, name), input, result{}
	if info, err := os.Stat(input); err != nil || !info.IsDir() {
		dir = stem + ".slcp"
		start := cpuSeconds()
		if _, err := pipeline.Build(ctx, dir, []string{input}, pipeline.Options{Threads: 1, Force: true}); err != nil {
			return err
		}
		ours["build"] = cpuSeconds() - start
	}
	x, err := index.Open(dir, index.Options{Threads: 1})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, x.Close()) }()
	if err := measure(ctx, cfg, x, ours); err != nil {
		return err
	}
	report.Add(row(name, "slcp", ours, x.Len())...)
	if !cfg.sdsl {
		return nil
	}
	return runSDSL(ctx, x, stem, cfg.leaves, func(kind string, theirs result) { report.Add(row(name, kind, theirs, x.Len())...) })
}

func row(set, tree string, r result, symbols uint64) []string {
	cells := []string{set, tree, fmt.Sprintf("%.2f", 8*r["bytes"]/float64(symbols)), ""}
	if seconds, ok := r["build"]; ok {
		cells[3] = fmt.Sprintf("%.1f", seconds)
	}
	for _, op := range operations {
		cells = append(cells, fmt.Sprintf("%.1f", r[op.name]))
	}
	return cells
}
