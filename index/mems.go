package index

import (
	"context"
	"errors"
	"iter"
	"slices"

	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/query/feed"
	"github.com/slcp/slcp/internal/query/smem"
)

// MEMOptions are the choices of MEMs. The zero value is a good default.
type MEMOptions struct {
	MinLength int // of a match; the default is 19
	// MinCount is how often a substring must occur to be a match at all, so a higher one
	// gives shorter matches, and not only fewer. The default is 1.
	MinCount  int
	Positions int // the most places to find for each match
}

// MEM is a super-maximal exact match: a substring of a query that occurs in the index,
// and that lies within no longer one that does.
type MEM struct {
	Query    int     // counted from 0
	From, To uint64  // in the query
	Count    uint64  // its occurrences, on both strands
	Places   []Place // up to MEMOptions.Positions of them, in no particular order
}

// MEMs yields the super-maximal exact matches of DNA queries, in the order of the queries and
// then of their starts. The index must have both strands. An error is its last item.
//
// Queries are folded as Find folds patterns, but a letter that is not DNA is an error. Many short
// queries or one long one keep all threads busy, within Options.Memory, so pass reads by the thousand.
// Whatever n and R are, a letter takes a few steps of backward search, and a place takes a lookup of SA.
func (x *Index) MEMs(ctx context.Context, o MEMOptions, queries ...[]byte) iter.Seq2[MEM, error] {
	found := relay(func(send func([]MEM) error) error {
		finder, listers, err := x.beginMEMs(o, nil, arrays.Sink[Query]{})
		if err != nil {
			return err
		}
		return finder.Run(ctx, func(q *smem.Queue) error { return feed.Letters(q, queries) }, smem.Output{
			Prepare: func(worker int, part smem.Part) error { return listers[worker].start(part) },
			Visit: func(worker int, _ smem.Part) error {
				l := &listers[worker]
				return l.drain(ctx, func(bool) error { return send(l.mems) })
			},
		})
	})
	return detached(found, func(m MEM) MEM {
		m.Places = slices.Clone(m.Places)
		return m
	})
}

// beginMEMs fits a search into the budget, beside what a sink holds. It returns a lister for each worker.
func (x *Index) beginMEMs(o MEMOptions, progress func(int64), sink arrays.Sink[Query]) (*smem.Finder, []memLister, error) {
	env, err := x.begin(progress)
	if err != nil {
		return nil, nil, err
	}
	if min(o.MinLength, o.MinCount, o.Positions) < 0 {
		return nil, nil, errors.New("the least length, the least count and the number of positions cannot be negative")
	}
	held := sink.Reserve + int64(env.Threads)*sink.PerWorker
	source, err := x.sourceBeside(held + smem.LeastBytes)
	if err != nil {
		return nil, nil, err
	}
	finder, err := smem.NewFinder(source, env, smem.Rules{MinLength: o.MinLength, MinCount: o.MinCount}, held)
	if err != nil {
		return nil, nil, err
	}
	listers := make([]memLister, finder.Threads())
	for i := range listers {
		listers[i].placer = smem.Placer{Source: source, Directory: x.directory, Most: uint64(o.Positions)}
		listers[i].room, listers[i].perValue = int64(finder.OutputBytes()/listerShare), sink.PerValue
	}
	return finder, listers, nil
}
