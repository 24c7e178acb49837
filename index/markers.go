package index

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/slcp/slcp/internal/analysis/markers"
	"github.com/slcp/slcp/internal/input/seqio"
)

// MarkerOptions say what counts as a marker. Only In must be set.
type MarkerOptions struct {
	// In is the genomes that should hold a marker, and Out those that should lack it, by their numbers.
	// If Out is nil, it is all the others. A genome may be listed twice, but not in both.
	In, Out []uint64
	Genomes *Genomes // if nil, the records group by the default rule

	K      int // the default is 31
	MinIn  int // the fewest genomes of In that hold a marker; the default is all
	MaxOut int // the most genomes of Out that hold it
	// Kmers asks for each k-mer, as the lesser of its two strands, instead of stretches.
	Kmers bool

	// Reserve is the bytes that the caller holds, which are set aside from Options.Memory.
	Reserve int64
	// Progress, if not nil, hears from any goroutine of further work done, about n in all.
	Progress func(symbols int64)
}

// GroupMarker is a k-mer that tells two groups of genomes apart, or a stretch in which every k-mer does.
type GroupMarker struct {
	// Place is the first, in the order of the records, among the genomes of In. A stretch is on the forward strand.
	Place Place
	// In and Out count the genomes of each group that hold it. A stretch has the worst counts of its k-mers.
	In, Out uint64
	Letters []byte
}

// MarkerSummary is what Markers has found.
type MarkerSummary struct {
	// Kmers counts those that qualify. A k-mer and its reverse complement are one.
	Kmers uint64
	// Nearest is set if none does, unless the genomes of In have no k-mer at all. It is the one of theirs
	// that misses MinIn and MaxOut by the fewest genomes in all.
	Nearest *GroupMarker
}

const defaultMarkerLength = 31

// Markers finds the k-mers, on either strand and without N, that enough genomes of one group hold and few enough of another.
// Those whose first places follow each other make a stretch, so each is passed on once.
//
// It calls visit for one marker at a time, whose Letters are valid until that returns. Those with the highest In minus Out
// come first, and of those the longest stretches. An error from visit ends the call.
//
// The index must have both strands. Where the genomes are alike, the time follows K times their variants, and not n.
// Memory does not grow with the number of markers, which may spill to Options.Work.
func (x *Index) Markers(ctx context.Context, o MarkerOptions, visit func(GroupMarker) error) (MarkerSummary, error) {
	env, err := x.begin(o.Progress)
	if err := cmp.Or(err, x.needBothStrands("a search for markers")); err != nil {
		return MarkerSummary{}, err
	}
	if min(o.K, o.MinIn, o.MaxOut) < 0 {
		return MarkerSummary{}, errors.New("the length of a marker and its numbers of genomes cannot be negative")
	}
	genomes, err := x.genomesOr(ctx, o.Genomes)
	if err != nil {
		return MarkerSummary{}, err
	}
	options := markers.Options{
		K: uint64(cmp.Or(o.K, defaultMarkerLength)), MaxOut: uint64(o.MaxOut), Kmers: o.Kmers, Genomes: genomes.grouping,
		Reserve: max(o.Reserve, 0) + genomes.Bytes() + int64(genomes.Len()),
	}
	if err := markers.Fits(env, x.source, options); err != nil { // first, as genomes that did not fit know only their number
		return MarkerSummary{}, err
	}
	var size uint64
	if options.Groups, size, err = genomes.divide(o.In, o.Out); err != nil {
		return MarkerSummary{}, err
	}
	if options.MinIn = cmp.Or(uint64(o.MinIn), size); options.MinIn > size {
		return MarkerSummary{}, fmt.Errorf("a marker must be in %d genomes, and the group has %d; lower MinIn", o.MinIn, size)
	}
	found, err := markers.Find(ctx, env, x.source, options, func(m markers.Marker) error { return visit(markerOf(m)) })
	summary := MarkerSummary{Kmers: found.Kmers}
	if found.Nearest != nil {
		summary.Nearest = new(markerOf(*found.Nearest))
	}
	return summary, err
}

func markerOf(m markers.Marker) GroupMarker {
	place := Place{Record: m.Record, From: m.From, To: m.From + uint64(len(m.Letters)), Reverse: m.Reverse}
	return GroupMarker{Place: place, In: m.In, Out: m.Out, Letters: m.Letters}
}

// divide returns the group of each genome, and the size of the first.
func (g *Genomes) divide(in, out []uint64) (groups []markers.Group, size uint64, err error) {
	if len(in) == 0 {
		return nil, 0, errors.New("the group that should hold the markers has no genome")
	}
	groups = make([]markers.Group, g.Len())
	for _, genome := range in {
		if err := g.index.below("genome", genome, g.Len()); err != nil {
			return nil, 0, err
		}
		groups[genome] = markers.In
	}
	for _, genome := range out {
		if err := g.index.below("genome", genome, g.Len()); err != nil {
			return nil, 0, err
		}
		if groups[genome] == markers.In {
			name, err := g.AppendName(nil, genome)
			return nil, 0, cmp.Or(err, fmt.Errorf("the genome %s is in both groups; take it out of one", seqio.DisplayName(name)))
		}
		groups[genome] = markers.Out
	}
	for genome, group := range groups {
		if group == markers.In {
			size++
		} else if out == nil {
			groups[genome] = markers.Out
		}
	}
	return groups, size, nil
}
