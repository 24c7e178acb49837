package norder

import (
	"context"

	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/par"
)

const (
	symbolN      = alphabet.N + 1
	symbolT      = symbolN - 1
	walksPerTask = 16 * psi.Batch
)

// swapped is a CSA's BWT as it reads with N before T.
//
// One row in each bucket of rows is a post. Walks between posts are independent, so even
// a single sequence fills the batches.
type swapped struct {
	csa            *csafile.CSA
	firstRow       uint64 // of those that start with N or T
	countN, countT uint64
	shift          uint
	posts          uint64
}

// link is the walk from a row to the next post or marker.
type link struct{ end, steps uint64 }

// sequence is one that the other order spells.
type sequence struct{ first, length uint64 }

func newSwapped(csa *csafile.CSA) *swapped {
	t, n, shift := csa.BWT.C(symbolT), csa.BWT.C(symbolN), csa.Geometry.AnchorShift
	return &swapped{csa: csa, firstRow: t, countT: n - t, countN: csa.Symbols - n, shift: shift, posts: (csa.Symbols-1)>>shift + 1}
}

func (s *swapped) isMarker(row uint64) bool { return row < s.csa.Sequences }

// psi applies Ψ to the rows in place.
func (s *swapped) psi(rows []uint64, symbols, before []uint16) {
	for i, row := range rows {
		if row >= s.firstRow {
			rows[i] = row + s.countT
		}
		if row >= s.firstRow+s.countN {
			rows[i] = row - s.countN
		}
	}
	s.csa.BWT.Psi(rows, rows, symbols, before)
}

// post is scattered within its bucket, lest all posts fall in one copy of a genome.
func (s *swapped) post(bucket uint64) uint64 {
	const golden = 0x9e3779b97f4a7c15
	return bucket<<s.shift | bucket*golden>>(64-s.shift)
}

// start returns the first row of a walk: a post, or past those the start of a sequence.
func (s *swapped) start(walk uint64) uint64 {
	if walk >= s.posts {
		return s.csa.Text.After(walk - s.posts)
	}
	if post := s.post(walk); post < s.csa.Symbols {
		return post
	}
	return 0 // no walk ends at a post past the last row
}

// invert returns the sequences by number, or nil if some rows belong to none.
func (s *swapped) invert(ctx context.Context, env job.Env) ([]sequence, error) {
	links := make([]link, s.posts+s.csa.Sequences)
	err := par.Ranges(ctx, env.Threads, len(links), walksPerTask, func(lo, hi int) { env.Advance(s.link(links, lo, hi)) })
	if err != nil {
		return nil, err
	}
	sequences, total := make([]sequence, s.csa.Sequences), s.csa.Sequences
	for walk := s.posts; walk < uint64(len(links)); walk++ {
		l := links[walk]
		length := l.steps
		for !s.isMarker(l.end) {
			l = links[l.end>>s.shift]
			length += l.steps
		}
		sequences[l.end] = sequence{s.start(walk), length}
		total += length
	}
	if total != s.csa.Symbols {
		return nil, nil
	}
	return sequences, nil
}

// link fills links[lo:hi] and returns the steps that it took.
func (s *swapped) link(links []link, lo, hi int) (total uint64) {
	var (
		rows, steps     [psi.Batch]uint64
		walks           [psi.Batch]int
		symbols, before [psi.Batch]uint16
	)
	for active := 0; active > 0 || lo < hi; {
		for ; active < psi.Batch && lo < hi; active, lo = active+1, lo+1 {
			rows[active], steps[active], walks[active] = s.start(uint64(lo)), 0, lo
		}
		for lane := active - 1; lane >= 0; lane-- {
			row := rows[lane]
			if !s.isMarker(row) && (steps[lane] == 0 || row != s.post(row>>s.shift)) {
				steps[lane]++
				continue
			}
			links[walks[lane]] = link{row, steps[lane]}
			total += steps[lane]
			active--
			rows[lane], steps[lane], walks[lane] = rows[active], steps[active], walks[active]
		}
		s.psi(rows[:active], symbols[:], before[:])
	}
	return total
}
