package pipeline_test

import (
	"bytes"
	"context"
	"errors"
	"path/filepath"
	"testing"

	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/testkit/hunt"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/naive"
	"github.com/slcp/slcp/pipeline"
)

// A hunted is one case of the hunt: a collection, and what its index is to hold.
type hunted struct {
	*hunt.Case
	naive.Collection
	geometry job.Geometry
	options  pipeline.Options
}

// Whole commands choose their own sorters, merges and scans, as the input and the budget lead them to.
func TestHunt(t *testing.T) {
	hunt.Run(t, 15, func(c *hunt.Case) {
		h := hunted{Case: c, Collection: c.Collection(c.Symbols()), geometry: c.Geometry()}
		h.options = pipeline.Options{
			Alphabet: h.Alphabet.String(), BothStrands: hunt.Note(c, "both strands", h.Alphabet == alphabet.DNA && c.OneIn(4)),
			SARate: hunt.Note(c, "SA rate", c.Size(0, 40)), LCPRate: hunt.Note(c, "LCP rate", c.Size(0, 40)),
			LCP:    hunt.Note(c, "kinds", hunt.Pick(c, []string{"none"}, []string{"plcp", "sampled"}, []string{hunt.Pick(c, indextest.AllKinds...)})),
			Ladder: hunt.Note(c, "ladder", hunt.Pick(c, "auto", "auto", "auto", "no")),
		}
		if h.Alphabet == alphabet.Bytes {
			h.options.Format = "lines"
		}
		dir, sequences := h.index(), h.Sequences
		if h.options.BothStrands {
			sequences = naive.BothStrands(sequences)
		}
		indextest.CheckKinds(c, dir, h.Alphabet, sequences, h.options.LCP...)
	})
}

// index makes that of the collection by one build, by adding to one, or by merging two.
func (h hunted) index() string {
	count := len(h.Sequences)
	at := hunt.Note(h.Case, "cut at", hunt.Pick(h.Case, count, 1+h.IntN(count)))
	dir := h.read(pipeline.Build, h.newDir(), 0, at)
	switch {
	case at == count:
		return dir
	case hunt.Note(h.Case, "adds", h.OneIn(2)):
		return h.read(pipeline.Add, dir, at, count)
	}
	parts, merged := []string{dir, h.read(pipeline.Build, h.newDir(), at, count)}, h.newDir()
	h.run(func(ctx context.Context, o pipeline.Options) error {
		return errOf(pipeline.Merge(ctx, merged, parts, o))
	})
	return merged
}

func (h hunted) newDir() string { return filepath.Join(h.TempDir(), "index") }

type readingCommand func(ctx context.Context, index string, inputs []string, o pipeline.Options) (pipeline.Summary, error)

// read gives a command the sequences [lo, hi), and returns its index.
func (h hunted) read(command readingCommand, dir string, lo, hi int) string {
	text := naive.File(h.Alphabet, h.Sequences[lo:hi], lo)
	chunkSize := hunt.Note(h.Case, "chunks of", hunt.Pick(h.Case, 0, len(text)/h.Size(1, 12)))
	h.run(func(ctx context.Context, o pipeline.Options) error {
		o.Stdin, o.ChunkSize = bytes.NewReader(text), int64(chunkSize)
		return errOf(command(ctx, dir, []string{"-"}, o))
	})
	return dir
}

// run draws the resources of a command. One that is short of memory resumes with what it asks for.
func (h hunted) run(command func(context.Context, pipeline.Options) error) {
	rig := job.Rig{FS: indextest.Unsynced{}, Geometry: h.geometry}
	rig.Hasty, rig.Induced = hunt.Note(h.Case, "hasty", h.OneIn(2)), hunt.Note(h.Case, "induced", h.OneIn(4))
	o := h.options
	o.Threads = h.Threads()
	o.Memory = hunt.Note(h.Case, "memory", int64(h.Size(256<<10, 32<<20)))
	for {
		err := command(job.WithRig(h.Context(), rig), o)
		short, ok := errors.AsType[*pipeline.BudgetError](err)
		if !ok || short.Need <= o.Memory {
			h.Must(err)
			return
		}
		o.Memory = hunt.Note(h.Case, "then", short.Need)
	}
}
