package index

import (
	"cmp"
	"context"
	"fmt"
	"iter"

	"github.com/slcp/slcp/internal/analysis/amplicon"
	"github.com/slcp/slcp/internal/query/search"
	"github.com/slcp/slcp/internal/query/search/patterns"
)

// PrimerPair is two primers, each written from 5' to 3' as it would be ordered. IUPAC codes stand for their bases.
type PrimerPair struct{ Forward, Reverse []byte }

// AmpliconOptions say what counts as a product. The zero value is a good default.
type AmpliconOptions struct {
	// Mismatches is the most letters that may differ in each primer.
	Mismatches uint8
	// MaxLength is that of a product with its primers. The default is 5,000.
	MaxLength uint64
	// Reserve is the bytes that the caller holds, which are set aside from Options.Memory.
	Reserve int64
	// Progress is as in SearchOptions.
	Progress func(steps int64)
}

// Amplicon is a stretch from a place of one primer to a place of the other's reverse complement.
type Amplicon struct {
	Pair int // counted from 0
	// Place includes the primers, which do not overlap. Its strand is that of the forward primer.
	Place                                Place
	ForwardMismatches, ReverseMismatches uint8
}

const (
	defaultAmpliconLength = 5000
	// ampliconBatch is how many are sent together.
	ampliconBatch = 4096
	// pairBytes is what a search holds for a pair, beside the letters of a primer.
	pairBytes = 96
)

// Amplicons yields the products of the pairs in their order, and those of each in text order.
// The index must have both strands. It costs what Search does for the primers.
func (x *Index) Amplicons(ctx context.Context, o AmpliconOptions, pairs ...PrimerPair) iter.Seq2[Amplicon, error] {
	return relay(func(send func([]Amplicon) error) error {
		if err := cmp.Or(x.checkOpen(), x.needBothStrands("a PCR"), checkPrimers(pairs)); err != nil {
			return err
		}
		ready := make([]Amplicon, 0, ampliconBatch)
		emit := func(p amplicon.Product) error {
			if ready = append(ready, Amplicon{p.Pair, Place(p.Place), p.Mismatches[0], p.Mismatches[1]}); len(ready) < cap(ready) {
				return nil
			}
			err := send(ready)
			ready = ready[:0]
			return cmp.Or(err, ctx.Err())
		}
		pairer := amplicon.NewPairer(x.env, x.files.CSA.Geometry, x.directory, cmp.Or(o.MaxLength, defaultAmpliconLength), emit)
		defer pairer.Close()
		held, primers := max(o.Reserve, 0)+amplicon.Memory, make([][]byte, 0, 2*len(pairs))
		for _, p := range pairs {
			primers = amplicon.AppendPatterns(primers, p.Forward, p.Reverse)
			held += pairBytes + int64(len(p.Reverse))
		}
		rules := SearchOptions{Mismatches: o.Mismatches, Degenerate: true, Progress: o.Progress}
		visit := func(_ int, parts []search.Part) error { return pairer.Add(parts) }
		if _, err := x.locate(ctx, rules, primers, held, search.Output{Visit: visit}); err != nil {
			return err
		}
		return send(ready)
	})
}

func checkPrimers(pairs []PrimerPair) error {
	for i, p := range pairs {
		if err := cmp.Or(patterns.CheckPrimer(p.Forward), patterns.CheckPrimer(p.Reverse)); err != nil {
			return fmt.Errorf("pair %d: %w", i+1, err)
		}
	}
	return nil
}
