package ladder

import (
	"context"

	"github.com/slcp/slcp/internal/csa/anchor"
	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

// sequencesPerTask keeps the cost of a task above that of handing it out.
const sequencesPerTask = 16

// link is the way from one row of the top to the next.
type link struct{ address, height uint64 }

// Discover is walk.Discover by ladder. In a BWT without anchors, Ψ takes each marker to the
// start of some sequence, so the links from there pass all of that sequence and end at its marker.
// It returns nothing if the links do not fit the memory.
func (t *Transient) Discover(ctx context.Context, anchorShift uint) (lengths []int64, anchors []uint64, err error) {
	b, markers := t.b, t.b.bwt.C(1)
	if b.books.Left() < int64(16*b.sizes[b.Shape.top()]+16*(b.n>>anchorShift)+40*markers) {
		return nil, nil, nil
	}
	links, err := mem.Alloc[link](int(b.sizes[b.Shape.top()]))
	if err != nil {
		return nil, nil, err
	}
	defer mem.Free(links)
	if err := b.findLinks(ctx, links); err != nil {
		return nil, nil, err
	}
	// chain visits the links from a marker, and returns the marker where they end.
	chain := func(from uint64, visit func(address, height uint64)) uint64 {
		for {
			visit(from, links[from].height)
			from = links[from].address
			if from < markers {
				return from
			}
		}
	}
	lengths, origins := make([]int64, markers), make([]uint64, markers)
	err = par.Ranges(ctx, b.env.Threads, len(origins), sequencesPerTask, func(lo, hi int) {
		for origin := uint64(lo); origin < uint64(hi); origin++ {
			length := int64(-1) // the first step is that from the marker
			sequence := chain(origin, func(_, height uint64) { length += int64(height) })
			lengths[sequence], origins[sequence] = length, origin
		}
	})
	if err != nil {
		return nil, nil, err
	}
	firsts, total := make([]uint64, markers+1), markers
	for sequence, length := range lengths {
		firsts[sequence+1] = firsts[sequence] + anchor.Count(length, anchorShift)
		total += uint64(length)
	}
	if total != b.n {
		return nil, nil, psi.StrayRows(b.n-total, b.n)
	}
	anchors = make([]uint64, firsts[markers])
	distances := make([]uint64, len(anchors))
	err = par.Ranges(ctx, b.env.Threads, len(origins), sequencesPerTask, func(lo, hi int) {
		for sequence := lo; sequence < hi; sequence++ {
			piece, distance := firsts[sequence], uint64(1)
			chain(origins[sequence], func(address, height uint64) {
				for ; distance <= height; distance += 1 << anchorShift {
					anchors[piece], distances[piece] = address, distance
					piece++
				}
				distance -= height
			})
		}
	})
	if err != nil {
		return nil, nil, err
	}
	defer b.env.Advance(b.n)
	return lengths, anchors, b.skipFromAddresses(ctx, anchors, distances)
}

// findLinks fills links for every address of the top.
func (b *builder) findLinks(ctx context.Context, links []link) error {
	return par.For(ctx, b.env.Threads, (len(links)+lanes-1)/lanes, func(_, task int) error {
		var room [lanes]sweeper
		sweepers := room[:min(lanes, len(links)-task*lanes)]
		for i := range sweepers {
			address := uint64(task*lanes + i)
			sweepers[i] = sweeper{at: address, end: b.n + 1, origin: address}
		}
		return b.follow(ctx, b.highest(), sweepers, func(c *sweeper, address uint64) bool {
			links[c.origin] = link{address, c.position}
			return c.position == 0
		})
	})
}

// skipFromAddresses replaces each address by the row that lies a distance after it.
func (b *builder) skipFromAddresses(ctx context.Context, at, distances []uint64) error {
	cursors := make([]Cursor, b.env.Threads)
	return par.For(ctx, len(cursors), (len(at)+ClimbLen-1)/ClimbLen, func(worker, task int) error {
		lo, hi := task*ClimbLen, min((task+1)*ClimbLen, len(at))
		for i := lo; i < hi; i += lanes {
			b.exit(at[i:min(i+lanes, hi)])
		}
		b.Skip(&cursors[worker], at[lo:hi], distances[lo:hi])
		return nil
	})
}
