package main

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
)

// A query is one command on two indexes of the same input, of which only the first has a ladder.
type query struct{ with, without *step }

// indexes is the builds that make those two.
var indexes = query{indexStep("auto"), indexStep("no")}

// In the arguments of a query, these stand for the index, the stem of its output, and two files of samples.
const (
	indexArg    = "{index}"
	outArg      = "{out}"
	patternsArg = "{patterns}"
	genesArg    = "{genes}"
)

var queries = []query{
	indexes,
	newQuery("locate", slcp, "", "locate", indexArg, "-f", patternsArg),
	newQuery("mums", slcp, ".mums", "mums", indexArg, "-o", outArg).ofSeveralRecords(),
	newQuery("unique", slcp, "", "unique", indexArg),
	newQuery("repeats", slcp, "", "repeats", indexArg, "--min-length", "1000", "--top", "100"),
	newQuery("align", slcp, "", "align", indexArg, genesArg, "--memory", "4GiB"), // a gene in an array has millions of places
	newQuery("extract", slcp, "", "extract", indexArg),
	newQuery("export fmd", slcp, ".fmd", "export", indexArg, "fmd", "--positions", "-o", outArg+".fmd"),
	newQuery("export rlcp", slcp, ".rlcp", "export", indexArg, "rlcp", "-o", outArg+".rlcp"),
	newQuery("tree", treeBench, "", "-sdsl=false", "-leaves", "100", "-height", "2", "-checked", "0", indexArg),
}

func querySteps() (all []*step) {
	for _, q := range queries {
		all = append(all, q.with, q.without)
	}
	return all
}

func indexStep(ladder string) *step {
	return &step{
		name: "slcp build --both-strands --ladder " + ladder, tool: slcp, folder: "index-" + ladder,
		prepare: func(_ context.Context, t *trial, out string) ([]string, error) {
			return append(t.buildArgs(t.threads(), out), "--both-strands", "--ladder", ladder), nil
		},
		check: func(ctx context.Context, t *trial, out string) (string, error) {
			if ladder == "no" {
				return "", nil
			}
			return "", decodeJSON(t.printed(ctx, slcp, "stats", out, "--json"), &t.queried)
		},
	}
}

// newQuery returns one whose result is the file with that extension, or else what it prints.
func newQuery(name string, program tool, extension string, args ...string) query {
	on := func(index *step, suffix string) *step {
		st := &step{name: name + suffix, tool: program, folder: name + suffix, needs: index}
		st.applies = func(t *trial) bool { return t.queried.Bytes.Ladder > 0 }
		st.prepare = func(_ context.Context, t *trial, _ string) ([]string, error) {
			return t.queryArgs(st, args), t.writeSamples()
		}
		return st
	}
	q := query{on(indexes.with, ""), on(indexes.without, " without a ladder")}
	q.without.rival = q.with
	if program != slcp {
		return q
	}
	q.without.check = func(ctx context.Context, t *trial, _ string) (string, error) {
		result := func(st *step) stream {
			if extension != "" {
				return fileBytes(t.output(st) + extension)
			}
			return t.printed(ctx, slcp, t.queryArgs(st, args)...)
		}
		return agree("result", result(q.without), result(q.with))
	}
	return q
}

func (q query) ofSeveralRecords() query {
	const strands = 2
	hasLadder := q.with.applies
	q.with.applies = func(t *trial) bool { return hasLadder(t) && t.queried.Sequences > strands }
	q.without.applies = q.with.applies
	return q
}

func (t *trial) queryArgs(st *step, args []string) []string {
	filled := replaceAll(args, indexArg, t.output(st.needs), outArg, t.output(st), patternsArg, t.path("patterns.fa"), genesArg, t.path("genes.fa"))
	if st.tool == slcp {
		filled = append(filled, "--threads", t.threads())
	}
	if st.tool == slcp && !slices.Contains(args, "--memory") {
		filled = append(filled, "--memory", t.suite.memory)
	}
	return filled
}

// writeSamples writes distinct patterns and genes from evenly spaced places of the input, once.
func (t *trial) writeSamples() error {
	if _, err := os.Stat(t.path("genes.fa")); err == nil {
		return nil
	}
	const patterns, patternLen, genes, geneLen = 40, 31, 2, 300
	return errors.Join(
		store(t.path("patterns.fa"), samples(t.fasta, patterns, patternLen)),
		store(t.path("genes.fa"), samples(t.fasta, genes, geneLen)),
	)
}

// samples is up to so many stretches of a FASTA file, as records.
func samples(fasta string, count, length int) stream {
	return func(w io.Writer) (err error) {
		f, err := os.Open(fasta)
		if err != nil {
			return err
		}
		defer func() { err = errors.Join(err, f.Close()) }()
		size, err := f.Seek(0, io.SeekEnd)
		var seen []string
		for i := int64(0); i < int64(count) && err == nil; i++ {
			letters := lettersFrom(io.NewSectionReader(f, (2*i+1)*size/int64(2*count), size), length)
			if letters != "" && !slices.Contains(seen, letters) {
				seen = append(seen, letters)
				_, err = fmt.Fprintf(w, ">sample%d\n%s\n", len(seen), letters)
			}
		}
		return err
	}
}

// lettersFrom returns up to so many letters of one record, from a place within a FASTA file.
func lettersFrom(r io.Reader, length int) string {
	text, _ := bufio.NewReaderSize(r, 4*length).Peek(4 * length) // an end of the file only shortens it
	text, _, _ = bytes.Cut(text, []byte(">"))
	// What comes before the first line break may be the end of a name.
	if first, rest, ok := bytes.Cut(text, []byte("\n")); ok && len(bytes.Trim(first, "ACGTN")) > 0 {
		text = rest
	}
	letters := bytes.Join(bytes.Fields(text), nil)
	return string(letters[:min(length, len(letters))])
}
