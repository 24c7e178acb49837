package index

import (
	"context"
	"iter"
	"slices"

	"github.com/slcp/slcp/internal/analysis/genome"
	"github.com/slcp/slcp/internal/query/search"
)

// GenomeCount is how often a genome holds a pattern.
type GenomeCount struct {
	Pattern       int // counted from 0
	Genome, Count uint64
}

// CountsByGenome yields a count for each pattern and each genome that holds it, in that order.
// If genomes is nil, the records group by the default rule.
//
// It has to find every occurrence, so it costs what Search does.
func (x *Index) CountsByGenome(ctx context.Context, o SearchOptions, genomes *Genomes, patterns ...[]byte) iter.Seq2[GenomeCount, error] {
	o.MaxHits = 0
	return relay(func(send func([]GenomeCount) error) error {
		genomes, err := x.genomesOr(ctx, genomes)
		if err != nil {
			return err
		}
		t := &tally{index: x, genomes: genomes.grouping, send: send}
		held := genomes.reserve + genomes.Bytes() + tallyBytes*int64(genomes.Len()) + x.nameBytes()
		if _, err := x.locate(ctx, o, patterns, held, search.Output{Visit: t.add}); err != nil {
			return err
		}
		if err := t.endPattern(); err != nil {
			return err
		}
		return send(t.ready)
	})
}

const (
	// tallyBytes is what a tally holds for each genome.
	tallyBytes = 8 + 2*8
	// tallyBatch is how many counts are sent together.
	tallyBatch = 4096
)

// tally counts the hits of one pattern after another.
type tally struct {
	index   *Index
	genomes *genome.Grouping
	send    func([]GenomeCount) error

	pattern int      // the one being counted
	counts  []uint64 // by genome; made once the budget is known to hold it
	holders []uint64 // the genomes whose count is not 0
	ready   []GenomeCount
}

func (t *tally) add(_ int, parts []search.Part) (err error) {
	if t.counts == nil {
		t.counts = make([]uint64, t.genomes.Len())
	}
	strands := t.index.files.Strands()
	for _, part := range parts {
		if part.Target.Number != t.pattern {
			if err := t.endPattern(); err != nil {
				return err
			}
			t.pattern = part.Target.Number
		}
		var in search.Sequence
		for _, hit := range part.Hits {
			if hit.Position() >= in.End {
				if in, err = t.index.directory.Holding(hit.Position()); err != nil {
					return err
				}
			}
			g := t.genomes.Of(in.Number / strands)
			if t.counts[g] == 0 {
				t.holders = append(t.holders, g)
			}
			t.counts[g]++
		}
	}
	return nil
}

// endPattern makes its counts ready, and clears them.
func (t *tally) endPattern() error {
	slices.Sort(t.holders)
	for _, g := range t.holders {
		t.ready = append(t.ready, GenomeCount{t.pattern, g, t.counts[g]})
		t.counts[g] = 0
		if len(t.ready) < tallyBatch {
			continue
		}
		if err := t.send(t.ready); err != nil {
			return err
		}
		t.ready = t.ready[:0]
	}
	t.holders = t.holders[:0]
	return nil
}
