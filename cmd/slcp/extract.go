package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/internal/analysis/region"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/input/seqio"
)

const (
	// shortRegion is the most letters that are not worth a scan on all threads.
	shortRegion = 1 << 18
	// turnedLetters is the most that are held to be turned into their reverse complement.
	turnedLetters = 4 << 20
	// lookupBytes is what reading a short region holds.
	lookupBytes = 1 << 20
)

// extractor prints records in one of the input formats.
type extractor struct {
	query         *query
	format        string
	width, column int
	reverse       bool
	held          []byte // letters that are yet to be turned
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
				e.query = q
				if e.format != "fasta" {
					e.width = 0
				}
				if a := q.info.Alphabet; e.reverse && a != alphabet.DNA.String() {
					return fmt.Errorf("only DNA has a reverse complement, and this is an index of %s", a)
				}
				if e.reverse {
					e.held = make([]byte, 0, min(q.index.Len(), turnedLetters))
				}
				if q.hold(e.bytes(), "csa") != nil {
					return e.scan(command.Context(), 0, q.index.Len(), nil) // needs that too, so it names a budget for any region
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
	command.Flags().BoolVar(&e.reverse, "reverse-complement", false, "print the other strand, with /rc after each name, as samtools faidx -i does")
	f.addFlags(command)
	return command
}

// bytes returns what it holds beside a scan.
func (e *extractor) bytes() int64 {
	return lookupBytes + int64(cap(e.held)) + e.query.nameBytes() + e.query.longNameBytes()
}

func (e *extractor) regions(ctx context.Context, spellings []string) error {
	regions, err := region.Resolve(spellings, e.query.names())
	if err != nil {
		return err
	}
	e.query.progress = nil
	for i, r := range regions {
		record, err := e.query.index.Record(r.Record)
		if err != nil {
			return err
		}
		if r.From > 0 && r.From >= record.Length || r.To != region.End && r.To > record.Length {
			e.query.warn(fmt.Sprintf("region %s is cut short: its record has %d letters", seqio.DisplayName([]byte(spellings[i])), record.Length))
		}
		if err := e.region(ctx, spellings[i], r); err != nil {
			return err
		}
	}
	return nil
}

// region prints the part of a region that its record has. A reverse complement goes piece by piece from the end.
func (e *extractor) region(ctx context.Context, name string, r region.Region) error {
	record, err := e.query.index.Record(r.Record)
	if err != nil {
		return err
	}
	from, to := min(r.From, record.Length), min(r.To, record.Length)
	e.begin(name)
	for to > from {
		start := from
		if e.reverse {
			start = to - min(to-from, turnedLetters)
		}
		if to-start > shortRegion {
			err = e.scan(ctx, record.Start+start, record.Start+to, func(_ uint64, letters []byte) error { return e.letters(letters) })
		} else {
			err = e.short(r.Record, start, to)
		}
		if err == nil {
			err = e.turn()
		}
		if err != nil {
			return err
		}
		to = start
	}
	e.end()
	return nil
}

func (e *extractor) short(record, from, to uint64) error {
	letters, err := e.query.index.Extract(record, from, to)
	if err != nil {
		return err
	}
	return e.letters(letters)
}

// all prints every record: from one scan, but for those that are too long to turn at once.
func (e *extractor) all(ctx context.Context) error {
	first, records := uint64(0), e.query.info.Records
	for i := uint64(0); e.reverse && i < records; i++ {
		record, err := e.query.index.Record(i)
		if err != nil {
			return err
		}
		if record.Length <= turnedLetters {
			continue
		}
		err = e.consecutive(ctx, first, i)
		if err == nil {
			err = e.region(ctx, record.Name, region.Region{Record: i, To: region.End})
		}
		if err != nil {
			return err
		}
		first = i + 1
	}
	return e.consecutive(ctx, first, records)
}

// consecutive prints the records [next, limit) from one scan.
func (e *extractor) consecutive(ctx context.Context, next, limit uint64) error {
	if next == limit {
		return nil
	}
	record, errFirst := e.query.index.Record(next)
	last, errLast := e.query.index.Record(limit - 1)
	if err := cmp.Or(errFirst, errLast); err != nil {
		return err
	}
	open := false
	return e.scan(ctx, record.Start, last.Start+last.Length+1, func(start uint64, letters []byte) (err error) {
		end := start + uint64(len(letters))
		for open || next < limit {
			if !open {
				if record, err = e.query.index.Record(next); err != nil {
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
	texts := make([][]byte, e.query.options.Threads)
	return e.query.index.Scan(ctx, index.Scan{
		Arrays: []index.Array{index.Text}, From: from, To: to, PerEntry: 2, Reserve: e.bytes(), Progress: e.query.progress,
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
		header = e.query.field(header, []byte(name))
	}
	if e.reverse {
		header = append(header, "/rc"...)
	}
	_ = e.query.write(append(header, '\n'))
}

func (e *extractor) end() {
	_ = e.turn()
	if e.format == "lines" || e.format == "fasta" && e.column > 0 {
		_ = e.query.out.WriteByte('\n')
	}
}

// letters prints the next letters, or holds them for turn.
func (e *extractor) letters(letters []byte) error {
	if !e.reverse {
		return e.wrap(letters)
	}
	e.held = append(e.held, letters...)
	return e.query.write(nil) // reports an error that turn has met
}

var complements = [256]byte{'A': 'T', 'C': 'G', 'G': 'C', 'T': 'A', 'N': 'N'}

// turn prints the reverse complement of the letters held.
func (e *extractor) turn() error {
	letters := e.held
	e.held = e.held[:0]
	slices.Reverse(letters)
	for i, letter := range letters {
		letters[i] = complements[letter]
	}
	return e.wrap(letters)
}

func (e *extractor) wrap(letters []byte) error {
	for e.width > 0 && e.column+len(letters) > e.width {
		room := e.width - e.column
		_ = e.query.write(letters[:room])
		_ = e.query.out.WriteByte('\n')
		letters, e.column = letters[room:], 0
	}
	e.column += len(letters)
	return e.query.write(letters)
}
