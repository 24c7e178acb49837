package index

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"unsafe"

	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/query/smem"
)

// MEMOptions are the choices of MEMs. The zero value is a good default.
type MEMOptions struct {
	MinLength int // of a match; the default is 19
	// MinCount is how often a stretch must occur to be a match at all, so a higher one
	// gives shorter matches, and not only fewer. The default is 1.
	MinCount  int
	Positions int // the most places to find for each match
}

// MEM is a super-maximal exact match: a stretch of a query that occurs in the index,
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
func (x *Index) MEMs(ctx context.Context, o MEMOptions, queries ...[]byte) iter.Seq2[MEM, error] {
	return relay(func(send func([]MEM) error) error {
		if err := x.within(0, 0, 0); err != nil {
			return err
		}
		if min(o.MinLength, o.MinCount, o.Positions) < 0 {
			return errors.New("the least length, the least count and the number of positions cannot be negative")
		}
		finder, err := smem.NewFinder(x.source, x.env, smem.Rules{MinLength: o.MinLength, MinCount: o.MinCount}, 0)
		if err != nil {
			return err
		}
		listers := make([]memLister, finder.Threads())
		for i := range listers {
			listers[i].placer = smem.Placer{Source: x.source, Directory: x.directory, Most: uint64(o.Positions)}
			listers[i].room = uint64(finder.OutputBytes() / 2) // the list grows by copying
		}
		return finder.Run(ctx, func(q *smem.Queue) error { return enqueue(q, queries) }, smem.Output{
			Prepare: func(worker int, part smem.Part) error { return listers[worker].prepare(part) },
			Visit:   func(worker int, _ smem.Part) error { return listers[worker].visit(ctx, send) },
		})
	})
}

// enqueue folds queries into a queue.
func enqueue(q *smem.Queue, queries [][]byte) error {
	codes := make([]byte, 0, 4<<10)
	for i, query := range queries {
		if err := q.Begin(nil); err != nil {
			return err
		}
		for offset, letter := range query {
			code, ok := alphabet.DNA.Code(letter)
			if !ok {
				return fmt.Errorf("query %d has %q at offset %d, which is not a letter of DNA", i, letter, offset)
			}
			codes = append(codes, code)
			if len(codes) < cap(codes) && offset < len(query)-1 {
				continue
			}
			if err := q.Symbols(codes); err != nil {
				return err
			}
			codes = codes[:0]
		}
		if err := q.End(); err != nil {
			return err
		}
	}
	return nil
}

// memLister turns one worker's matches into MEMs, as many at a time as its room holds.
type memLister struct {
	placer smem.Placer
	room   uint64
	rest   smem.Part
	list   []MEM
}

func (l *memLister) prepare(part smem.Part) error {
	l.rest = part
	l.placer.Start(part.Matches)
	return l.refill()
}

func (l *memLister) visit(ctx context.Context, send func([]MEM) error) error {
	for len(l.list) > 0 {
		if err := send(l.list); err != nil {
			return err
		}
		if err := errors.Join(ctx.Err(), l.refill()); err != nil {
			return err
		}
	}
	return nil
}

func (l *memLister) refill() error {
	l.list = l.list[:0]
	for bytes := uint64(0); len(l.rest.Matches) > 0 && bytes < l.room; l.rest.Matches = l.rest.Matches[1:] {
		m := &l.rest.Matches[0]
		found := MEM{Query: l.rest.First + m.Query, From: uint64(m.From), To: uint64(m.To), Count: m.Count()}
		if count := l.placer.Count(m); count > 0 {
			found.Places = make([]Place, count)
		}
		for i := range found.Places {
			place, err := l.placer.Next(m)
			if err != nil {
				return err
			}
			found.Places[i] = Place(place)
		}
		l.list = append(l.list, found)
		bytes += uint64(unsafe.Sizeof(found)) + uint64(len(found.Places))*uint64(unsafe.Sizeof(Place{}))
	}
	return nil
}
