package main

import (
	"context"
	"slices"

	"github.com/spf13/cobra"

	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/internal/sys/par"
)

// rowsPerTask is how many occurrences of several patterns are looked up together.
const rowsPerTask = 2048

func (a *app) locateCommand() *cobra.Command {
	var f patternFlags
	command := &cobra.Command{
		Use:   "locate INDEX PATTERN...",
		Short: "Find the occurrences of patterns",
		Long: `Print BED6: record, start, end, pattern, 0, strand. Coordinates are on the forward strand, and
the strand is - only on an index with both strands. Patterns are folded as the input was.`,
		Example: "  slcp locate genomes.slcp GATTACAGATTACA\n  slcp locate genomes.slcp --patterns probes.txt > probes.bed",
		RunE: func(command *cobra.Command, args []string) error {
			return a.query(command, &f.queryFlags, args[0], func(q *query) error {
				if err := q.hold("csa", "sa_samples", "names"); err != nil {
					return err
				}
				return f.search(command.Context(), a.stdin, q, args[1:], func(patterns [][]byte, rows []index.Rows) error {
					return q.locate(command.Context(), patterns, rows)
				})
			})
		},
	}
	f.addFlags(command)
	return command
}

// word is something to locate, with its name ready to print.
type word struct {
	name   []byte
	length uint64
	rows   index.Rows
}

// locate takes the rare patterns together, so that they fill the lanes, and the others alone.
func (q *query) locate(ctx context.Context, patterns [][]byte, rows []index.Rows) error {
	var rare []word
	for i, pattern := range patterns {
		if rows[i].Len() <= rowsPerTask {
			rare = append(rare, word{q.field(nil, string(pattern)), uint64(len(pattern)), rows[i]})
			continue
		}
		if err := q.locateRare(ctx, rare); err != nil {
			return err
		}
		if err := q.locateFrequent(ctx, pattern); err != nil {
			return err
		}
		rare = rare[:0]
	}
	return q.locateRare(ctx, rare)
}

func (q *query) locateFrequent(ctx context.Context, pattern []byte) error {
	b, name := bed{query: q}, q.field(nil, string(pattern))
	for place, err := range q.Locate(ctx, pattern) {
		if err != nil {
			return err
		}
		line := b.line(q.out.AvailableBuffer(), place, name)
		if b.err != nil {
			return b.err
		}
		if err := q.write(line); err != nil {
			return err
		}
	}
	return nil
}

func (q *query) locateRare(ctx context.Context, words []word) error {
	starts, size := []int{0}, uint64(0)
	for i, w := range words {
		if size += w.rows.Len(); size >= rowsPerTask || i+1 == len(words) {
			starts, size = append(starts, i+1), 0
		}
	}
	texts := make([][]byte, q.env.Threads)
	return par.Ordered(ctx, q.env.Threads, len(starts)-1, func(worker, task int) error {
		var positions []uint64
		part := words[starts[task]:starts[task+1]]
		for _, w := range part {
			for row := w.rows.From; row < w.rows.To; row++ {
				positions = append(positions, row)
			}
		}
		if err := q.Batch(index.SA, positions, positions); err != nil {
			return err
		}
		b, text := bed{query: q}, texts[worker][:0]
		for _, w := range part {
			own := positions[:w.rows.Len()]
			slices.Sort(own)
			for _, position := range own {
				place, err := q.Place(position, position+w.length)
				if err != nil {
					return err
				}
				text = b.line(text, place, w.name)
			}
			positions = positions[len(own):]
		}
		texts[worker] = text
		return b.err
	}, func(worker, _ int) error { return q.write(texts[worker]) })
}
