package main

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/slcp/slcp/index"
)

// extractor prints letters in one of the input formats.
type extractor struct {
	format, regions, folder string
	width                   int
	reverse                 bool
	rule                    genomeRule

	query *query
	order extraction
	texts []spelledParts // by worker
}

// spelledParts is a batch as it is to be printed, but for the headers, whose names may be long.
type spelledParts struct {
	text []byte
	ends []int // of each part
}

func (a *app) extractCommand() *cobra.Command {
	var f queryFlags
	var e extractor
	command := &cobra.Command{
		Use:   "extract INDEX [NAME...]",
		Short: "Print genomes, records or regions",
		Long: `Print what is named as FASTA, or every record if nothing is. Letters are as the index folded them.

A NAME is a genome, a record, or RECORD:FROM-TO, counted from 1 with both ends included, as in
samtools faidx. {RECORD}#K is the Kth record of a repeated name.`,
		Example: `  slcp extract genomes.slcp 'sample7#1' chr1:1,001-2,000 '{contig_1}#2:1-50'
  slcp extract genomes.slcp --regions genes.bed > genes.fa
  slcp extract genomes.slcp --by-genome assemblies/`,
		Args: cobra.MatchAll(cobra.MinimumNArgs(1), func(*cobra.Command, []string) error {
			if !slices.Contains([]string{"fasta", "lines", "raw"}, e.format) || e.width < 0 {
				return errors.New("--format must be fasta, lines or raw, and --line-length 0 or more")
			}
			return nil
		}),
		RunE: func(command *cobra.Command, args []string) error {
			return a.query(command, &f, args[0], func(q *query) error {
				e.query = q
				return e.run(command.Context(), args[1:], a.stdin)
			})
		},
	}
	flags := command.Flags()
	flags.StringVar(&e.regions, "regions", "", "also print the regions in `FILE`: BED, whose strand counts, or a NAME on each line; - is standard input")
	flags.StringVar(&e.folder, "by-genome", "", "write a file for each genome into the folder `DIR`, and print nothing")
	flags.StringVar(&e.format, "format", "fasta", "output `FORMAT`: fasta, lines (a sequence on each) or raw (letters alone)")
	flags.IntVar(&e.width, "line-length", 60, "`LETTERS` on a line of FASTA; 0 for no limit")
	flags.BoolVar(&e.reverse, "reverse-complement", false, "print the other strand, with /rc after each name, as samtools faidx -i does")
	e.rule.addFlag(command)
	f.addFlags(command)
	return command
}

func (e *extractor) run(ctx context.Context, names []string, stdin io.Reader) error {
	q := e.query
	if e.format != "fasta" {
		e.width = 0
	}
	e.order = extraction{query: q, rule: e.rule, reverse: e.reverse}
	if err := e.order.settle(ctx, names, e.regions, stdin, e.folder != ""); err != nil {
		return err
	}
	if q.shortage != nil { // so this only names a budget
		return e.scan(ctx, nil)
	}
	if e.folder == "" {
		return e.scan(ctx, func(uint64) (io.Writer, error) { return q.out, nil })
	}
	files, err := newGenomeFiles(e.folder, fileEndings[e.format], e.order.genomes)
	if err != nil {
		return err
	}
	defer files.discard()
	if err := e.scan(ctx, files.writerOf); err != nil {
		return err
	}
	return files.publish()
}

var fileEndings = map[string]string{"fasta": ".fa", "lines": ".txt", "raw": ".txt"}

// scan prints each place to the writer of its record.
func (e *extractor) scan(ctx context.Context, writerOf func(record uint64) (io.Writer, error)) error {
	const perLetter, perPart = 4, 32 // a line end for each letter, in lists that grow by copying
	q := e.query
	e.texts = make([]spelledParts, q.workers())
	o := index.LetterOptions{Places: e.order.places, PerLetter: perLetter, Progress: q.progress}
	return q.index.ScanLetters(ctx, o, index.Sink[index.Part]{
		Prepare: e.spell, Reserve: e.order.bytes(), PerValue: perPart,
		Visit: func(worker int, parts []index.Part) error {
			spelled, start := e.texts[worker], 0
			for i, p := range parts {
				out, err := writerOf(p.Record)
				if err == nil && p.Offset == 0 && e.format == "fasta" {
					err = e.order.writeHeader(out, p)
				}
				if err == nil {
					_, err = out.Write(spelled.text[start:spelled.ends[i]])
				}
				if err != nil {
					return err
				}
				start = spelled.ends[i]
			}
			return nil
		},
	})
}

func (e *extractor) spell(worker int, parts []index.Part) error {
	s := &e.texts[worker]
	s.text, s.ends = s.text[:0], s.ends[:0]
	for _, p := range parts {
		s.text = appendWrapped(s.text, p, e.width)
		if p.Last && (e.format == "lines" || e.format == "fasta" && len(p.Letters) > 0) {
			s.text = append(s.text, '\n')
		}
		s.ends = append(s.ends, len(s.text))
	}
	return nil
}

// appendWrapped ends a line only when a further letter comes.
func appendWrapped(dst []byte, p index.Part, width int) []byte {
	letters := p.Letters
	if width == 0 {
		return append(dst, letters...)
	}
	room := width
	if p.Offset > 0 {
		room -= int((p.Offset-1)%uint64(width)) + 1
	}
	for ; len(letters) > room; letters, room = letters[room:], width {
		dst = append(append(dst, letters[:room]...), '\n')
	}
	return append(dst, letters...)
}
