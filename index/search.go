package index

import (
	"context"
	"iter"
	"slices"
	"unsafe"

	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/query/search"
	"github.com/slcp/slcp/internal/sys/job"
)

// SearchOptions say what matches a pattern. The zero value is exact search, with patterns folded as Find folds them.
type SearchOptions struct {
	// Mismatches is the most letters that may differ. There are no insertions or deletions.
	Mismatches uint8
	// Degenerate lets an IUPAC code in DNA, N too, stand for its bases. Nothing then matches a stored N.
	Degenerate bool
	// MaxHits, if not 0, is the most hits for a pattern: those with the fewest mismatches,
	// and among them the first in row order. Counts are not cut short.
	MaxHits uint64

	// Progress, if not nil, hears from any goroutine of further steps done. Their total is not known.
	Progress func(steps int64)
}

// Hit is an occurrence of a pattern.
type Hit struct {
	Pattern    int // counted from 0
	Place      Place
	Mismatches uint8
}

// Counts returns how often each pattern occurs, overlaps included, on every strand indexed.
//
// It takes a step of backward search for each distinct string of the collection that matches the end of
// a pattern: one a letter in exact search, and steeply more with each mismatch or IUPAC code. A pattern with ten
// letters or so for each mismatch is found from its parts that match exactly, and costs a few steps a letter for each
// distinct string that it nearly matches. Options.Memory must hold the CSA, which takes O(R) bytes.
func (x *Index) Counts(ctx context.Context, o SearchOptions, patterns ...[]byte) ([]uint64, error) {
	s, err := x.beginSearch(o, patterns, 0, 0)
	if err != nil {
		return nil, err
	}
	return s.searcher.Count(ctx, patterns)
}

// Search yields the hits of the patterns in their order, and those of each in text order.
//
// It costs what Counts does, and a lookup of SA for each hit. A pattern that has too many hits or matches too many
// strings for that, or for Options.Memory, takes a walk of the text in O(n) instead.
func (x *Index) Search(ctx context.Context, o SearchOptions, patterns ...[]byte) iter.Seq2[Hit, error] {
	return iterate(func(out Sink[Hit]) error {
		_, err := x.ScanSearch(ctx, o, patterns, out)
		return err
	})
}

// ScanSearch is Search for a Sink. It also returns what Counts would.
func (x *Index) ScanSearch(ctx context.Context, o SearchOptions, patterns [][]byte, out Sink[Hit]) (counts []uint64, err error) {
	sink := out.complete()
	return x.locate(ctx, o, patterns, sink.Reserve, x.hitOutput(sink))
}

// locate passes on the text positions of patterns, beside the bytes that the output holds.
func (x *Index) locate(ctx context.Context, o SearchOptions, patterns [][]byte, held int64, out search.Output) ([]uint64, error) {
	s, err := x.beginSearch(o, patterns, held+arrays.SuffixBytes(x.source.Index), out.WorkerBytes)
	if err != nil {
		return nil, err
	}
	return s.searcher.Locate(ctx, search.NewLocator(x.source, s.env, held+s.bytes, out), patterns, o.MaxHits)
}

// fittedSearch is a search that fits the budget.
type fittedSearch struct {
	searcher *search.Searcher
	env      job.Env // without the threads that do not fit
	bytes    int64   // what it holds beyond an exact search
}

// beginSearch checks that the budget holds the CSA and further bytes: in all, and on each thread.
func (x *Index) beginSearch(o SearchOptions, patterns [][]byte, held, perWorker int64) (s fittedSearch, err error) {
	if s.env, err = x.begin(o.Progress); err != nil {
		return s, err
	}
	if err := checkPatterns(patterns); err != nil {
		return s, err
	}
	rules := search.Rules{Degenerate: o.Degenerate, Mismatches: o.Mismatches}
	branching := rules.Bytes()
	held += x.source.CSA.File.Size() + branching // the seeds and the matches that are kept take as much as a thread
	perWorker += search.WorkerBytes + branching
	s.env.Threads = arrays.FitThreads(s.env, held, perWorker)
	s.bytes = int64(s.env.Threads+1) * branching
	if err := arrays.HoldForLookups(x.source.Index, s.env.Memory, held+int64(s.env.Threads)*perWorker); err != nil {
		return s, err
	}
	s.searcher, err = search.NewSearcher(x.source, s.env, rules)
	return s, err
}

// hitOutput turns text positions into hits.
func (x *Index) hitOutput(out arrays.Sink[Hit]) search.Output {
	parts := converting(out, x.env.Threads, x.appendHits)
	hitBytes := int64(unsafe.Sizeof(Hit{})) + out.PerValue
	return search.Output{Prepare: parts.Prepare, Visit: parts.Visit, WorkerBytes: out.PerWorker + search.TaskHits*hitBytes}
}

func (x *Index) appendHits(dst []Hit, parts []search.Part) ([]Hit, error) {
	count := 0
	for _, part := range parts {
		count += len(part.Hits)
	}
	if cap(dst) < count {
		dst = make([]Hit, 0, min(2*count, search.TaskHits))
	}
	var places [search.PlacesTogether]search.Place
	for _, part := range parts {
		for hits := range slices.Chunk(part.Hits, len(places)) {
			if err := x.directory.Places(places[:], hits, part.Target.Length); err != nil {
				return nil, err
			}
			for i, hit := range hits {
				dst = append(dst, Hit{part.Target.Number, Place(places[i]), hit.Mismatches()})
			}
		}
	}
	return dst, nil
}
