package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/internal/analysis/region"
	"github.com/slcp/slcp/internal/input/seqio"
)

// shortRegion is the most letters that are not worth a scan on all threads.
const shortRegion = 1 << 18

// extractor prints records in one of the input formats.
type extractor struct {
	*query
	format        string
	width, column int
	warn          func(string)
}

func (a *app) extractCommand() *cobra.Command {
	var f queryFlags
	var e extractor
	command := &cobra.Command{
		Use:   "extract INDEX [REGION...]",
		Short: "Print sequences or regions",
		Long: `Print regions as FASTA, or every record if none is named. Letters are as the index folded them.

A region is NAME or NAME:FROM-TO, counted from 1 with both ends included, as in samtools faidx.
{NAME}#K is the Kth record of a repeated name.`,
		Example: "  slcp extract genomes.slcp chr1:1,001-2,000 '{contig_1}#2:1-50'\n  slcp extract genomes.slcp > genomes.fa",
		Args: cobra.MatchAll(cobra.MinimumNArgs(1), func(*cobra.Command, []string) error {
			if !slices.Contains([]string{"fasta", "lines", "raw"}, e.format) || e.width < 0 {
				return errors.New("--format must be fasta, lines or raw, and --line-length 0 or more")
			}
			return nil
		}),
		RunE: func(command *cobra.Command, args []string) error {
			return a.query(command, &f, args[0], func(q *query) error {
				e.query, e.warn = q, a.warn
				if e.format != "fasta" {
					e.width = 0
				}
				if len(args) == 1 {
					return e.all(command.Context())
				}
				return e.regions(command.Context(), args[1:])
			})
		},
	}
	command.Flags().StringVar(&e.format, "format", "fasta", "output `FORMAT`: fasta, lines (a sequence on each) or raw (letters alone)")
	command.Flags().IntVar(&e.width, "line-length", 60, "`LETTERS` on a line of FASTA; 0 for no limit")
	f.addFlags(command)
	return command
}

func (e *extractor) regions(ctx context.Context, spellings []string) error {
	if err := e.hold("csa", "names"); err != nil {
		return err
	}
	regions, err := region.Resolve(spellings, e.Info().Records, func(i uint64) (string, error) {
		record, err := e.Record(i)
		return record.Name, err
	})
	if err != nil {
		return err
	}
	e.env.Progress = nil
	for i, r := range regions {
		record, err := e.Record(r.Record)
		if err != nil {
			return err
		}
		if r.From > 0 && r.From >= record.Length || r.To != region.End && r.To > record.Length {
			e.warn(fmt.Sprintf("region %s is cut short: its record has %d letters", seqio.DisplayName([]byte(spellings[i])), record.Length))
		}
		from, to := min(r.From, record.Length), min(r.To, record.Length)
		e.begin(spellings[i])
		if to-from > shortRegion {
			err = e.scan(ctx, record.Start+from, record.Start+to, func(_ uint64, letters []byte) error { return e.letters(letters) })
		} else if letters, failed := e.Extract(r.Record, from, to); failed == nil {
			err = e.letters(letters)
		} else {
			err = failed
		}
		if err != nil {
			return err
		}
		e.end()
	}
	return nil
}

// all prints the forward strand of every record, from one scan.
func (e *extractor) all(ctx context.Context) error {
	var record index.Record
	next, records, open := uint64(0), e.Info().Records, false
	return e.scan(ctx, 0, e.Len(), func(start uint64, letters []byte) (err error) {
		end := start + uint64(len(letters))
		for open || next < records {
			if !open {
				if record, err = e.Record(next); err != nil {
					return err
				}
				next, open = next+1, true
				e.begin(record.Name)
			}
			marker := record.Start + record.Length
			if from, to := max(record.Start, start), min(marker, end); from < to {
				err = e.letters(letters[from-start : to-start])
			}
			if err != nil || marker >= end {
				return err
			}
			e.end()
			open = false
		}
		return nil
	})
}

func (e *extractor) scan(ctx context.Context, from, to uint64, use func(start uint64, letters []byte) error) error {
	texts := make([][]byte, e.env.Threads)
	return e.Scan(ctx, index.Scan{
		Arrays: []index.Array{index.Text}, From: from, To: to, PerEntry: 2, Progress: e.env.Progress,
		Prepare: func(b *index.Block) error {
			texts[b.Worker] = appendLetters(texts[b.Worker][:0], b.Values[0])
			return nil
		},
		Visit: func(b *index.Block) error { return use(b.Start, texts[b.Worker]) },
	})
}

// begin and end leave a write error to the next call of letters, or to the final flush.
func (e *extractor) begin(name string) {
	e.column = 0
	if e.format != "fasta" {
		return
	}
	header := []byte{'>'}
	if name != "" {
		header = e.field(header, name)
	}
	_ = e.write(append(header, '\n'))
}

func (e *extractor) end() {
	if e.format == "lines" || e.format == "fasta" && e.column > 0 {
		_ = e.out.WriteByte('\n')
	}
}

func (e *extractor) letters(letters []byte) error {
	for e.width > 0 && e.column+len(letters) > e.width {
		room := e.width - e.column
		_ = e.write(letters[:room])
		_ = e.out.WriteByte('\n')
		letters, e.column = letters[room:], 0
	}
	e.column += len(letters)
	return e.write(letters)
}
