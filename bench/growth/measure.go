package main

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/slcp/slcp/bench/internal/proc"
)

// A curve is what a chain cost, for as many of the counts as it ran on.
type curve struct {
	chain
	points []point
}

type point struct {
	genomes int
	proc.Usage
}

// measure runs the chains in turn on each count, so that a drift in the machine's speed touches them alike.
func (cfg *config) measure(ctx context.Context) (curves []*curve, err error) {
	for _, c := range cfg.chains {
		program, _, _ := strings.Cut(c.command, " ")
		if _, err := exec.LookPath(program); err != nil {
			log.Printf("leaving out %s, which has no program", c.name)
			continue
		}
		curves = append(curves, &curve{chain: c})
	}
	dir, err := os.MkdirTemp(cfg.work, "slcp-growth")
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	input := filepath.Join(dir, "first.fa")
	for _, count := range cfg.counts {
		if err := writeFirst(input, cfg.fasta, count); err != nil {
			return curves, err
		}
		for _, c := range curves {
			if !cfg.affords(c, count) {
				continue
			}
			usage, err := cfg.time(ctx, c.chain, input)
			if err != nil {
				return curves, err
			}
			log.Printf("%s on %d genomes: %.1f s", c.name, count, usage.Wall.Seconds())
			c.points = append(c.points, point{count, usage})
		}
	}
	return curves, nil
}

func (cfg *config) affords(c *curve, count int) bool {
	if len(c.points) == 0 {
		return true
	}
	last := c.points[len(c.points)-1]
	growth := float64(count) / float64(last.genomes)
	return growth*last.Wall.Seconds() <= cfg.mostTime.Seconds() && growth*mib(last.Peak) <= float64(cfg.mostMiB)
}

// time gives a chain a folder of its own, since some tools write beside their input.
func (cfg *config) time(ctx context.Context, c chain, input string) (usage proc.Usage, err error) {
	dir, err := os.MkdirTemp(filepath.Dir(input), "chain")
	if err != nil {
		return usage, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	link := filepath.Join(dir, filepath.Base(input))
	if err := os.Link(input, link); err != nil {
		return usage, err
	}
	return proc.Run(ctx, nil, "sh", "-c", c.command, "sh", link, strconv.Itoa(cfg.threads))
}

// writeFirst syncs the file, so that writing it back does not slow the first chain.
func writeFirst(path, fasta string, count int) error {
	in, err := os.Open(fasta)
	if err != nil {
		return err
	}
	defer func() { _ = in.Close() }() // only read
	out, err := os.Create(path)
	if err != nil {
		return err
	}
	if err := errors.Join(copyGenomes(out, in, count), out.Sync(), out.Close()); err != nil {
		return fmt.Errorf("%s: %w", fasta, err)
	}
	return nil
}

var panSNGenome = regexp.MustCompile(`^>[^#\s]+#[^#\s]+#`)

// copyGenomes copies the first count genomes, whose records must be together.
func copyGenomes(to io.Writer, from io.Reader, count int) error {
	out, lines := bufio.NewWriter(to), bufio.NewScanner(from)
	lines.Buffer(nil, 1<<30)
	seen, genome := 0, ""
	for lines.Scan() {
		line := lines.Bytes()
		if bytes.HasPrefix(line, []byte(">")) {
			previous := genome
			genome = string(panSNGenome.Find(line))
			if genome == "" || genome != previous {
				seen++
			}
		}
		if seen > count {
			break
		}
		_, _ = out.Write(line) // Flush reports an error
		_ = out.WriteByte('\n')
	}
	if lines.Err() == nil && seen < count {
		return fmt.Errorf("it has %d genomes, not %d; lower -genomes", seen, count)
	}
	return errors.Join(lines.Err(), out.Flush())
}
