package index

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"unsafe"

	"github.com/slcp/slcp/internal/analysis/mums"
	"github.com/slcp/slcp/internal/sys/mem"
)

// MUMOptions choose among the multi-MUMs. The zero value is a good default.
type MUMOptions struct {
	MinLength  int      // the default is 20
	MinGenomes int      // the fewest that hold a match, from 2; the default is all
	Genomes    *Genomes // if nil, the records group by the default rule

	// Progress, if not nil, hears from any goroutine of further work done, about n in all.
	Progress func(symbols int64)
}

// MUM is a multi-MUM: a maximal repeat that no genome holds twice, on either strand.
type MUM struct {
	Number uint64 // from 1, in the order of MUMs
	Length uint64
	Copies []Copy // in the order of their genomes; the first is on the forward strand
}

// Copy is where a genome holds a multi-MUM.
type Copy struct {
	Genome, Record uint64
	From           uint64 // its leftmost letter on the forward strand of the record, from 0
	Reverse        bool
}

// The two types must agree, as batches are cast from one to the other.
var _ = Copy(mums.Copy{})

// MUMs yields the multi-MUMs in order along the first genome. Those that it lacks follow along the second, and so on.
// Of two that start together, the shorter comes first. Only an index of both strands shows inversions.
//
// It finds them as Repeats does, in time that follows R where the genomes are alike and is O(n) otherwise.
// Each copy then takes a lookup of SA. Memory does not grow with the number of matches, which may spill to Options.Work.
// The index must have an LCP kind and two genomes.
func (x *Index) MUMs(ctx context.Context, o MUMOptions) iter.Seq2[MUM, error] {
	return detached(iterate(func(out Sink[MUM]) error { return x.ScanMUMs(ctx, o, out) }), func(m MUM) MUM {
		m.Copies = slices.Clone(m.Copies)
		return m
	})
}

// ScanMUMs is MUMs for a Sink, whose PerValue is for each Copy. Given Genomes, it checks the budget
// before the context, so a call with one that has ended tells at no cost whether the search would fit.
func (x *Index) ScanMUMs(ctx context.Context, o MUMOptions, out Sink[MUM]) error {
	env, err := x.begin(o.Progress)
	if err != nil {
		return err
	}
	if o.MinLength < 0 || o.MinGenomes < 0 || o.MinGenomes == 1 {
		return errors.New("the least length of a multi-MUM cannot be negative, and the fewest genomes must be 2 or more")
	}
	genomes, err := x.genomesOr(ctx, o.Genomes)
	if err != nil {
		return err
	}
	options := mums.Options{MinLength: uint64(cmp.Or(o.MinLength, 20)), MinGenomes: cmp.Or(uint64(o.MinGenomes), genomes.Len()), Genomes: genomes.grouping}
	if least := max(options.MinGenomes, 2); least > genomes.Len() {
		return fmt.Errorf("a multi-MUM must be in %d genomes, and the index holds %d; check MinGenomes and the grouping", least, genomes.Len())
	}
	sink := converting(out.complete(), env.Threads, appendMUMs)
	sink.Reserve += genomes.Bytes()
	sink.PerValue += int64(unsafe.Sizeof(MUM{})) // half of one for a copy, twice for growth
	return mums.Find(ctx, env, x.source, options, sink)
}

func appendMUMs(dst []MUM, found []mums.MUM) ([]MUM, error) {
	for _, m := range found {
		dst = append(dst, MUM{m.Number, m.Length, mem.Cast[Copy](m.Copies)})
	}
	return dst, nil
}
