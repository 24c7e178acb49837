package lcpbuild

import (
	"cmp"
	"context"
	"slices"

	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/csa/walk"
)

const (
	manyPairs = 16 * walk.Lanes // are stepped without waiting for the end of the task
	fewPairs  = 8               // no longer hide the latency of memory
	// Cutting a match up costs about as much as stepping it alone this many times the way to an anchor.
	patience = 2
)

// pairs is the left matches that a block could not follow: at the end of a lane, near
// a marker, or at a rare symbol. They go on as the paper's lcp does, both rows by Ψ.
type pairs struct {
	left, right []uint64
	owners      []owner
	symbols     []uint16
	starts      [512]int64 // the first row of each letter, or noFloor

	reader      *walk.Reader
	ours, other []uint16
}

// owner ties a pair to its minimal value, whose end is the step that the pair has reached.
type owner struct{ minimal, lane uint32 }

func newPairs(csa *csafile.CSA) (p pairs) {
	p.starts[0] = noFloor
	for _, symbol := range allLetters(csa) {
		p.starts[symbol] = int64(csa.BWT.C(symbol))
	}
	return p
}

func (s *scanner) pair(left uint64, t tag) {
	w, p := s.walker, &s.pairs
	s.minima[t.minimal].end = w.From + uint64(t.cell/walk.Stride)
	p.left, p.right = append(p.left, left), append(p.right, w.Rows[t.cell])
	p.owners = append(p.owners, owner{t.minimal, uint32(w.Lanes[t.cell%walk.Stride].ID)})
}

// stepPairs steps until no more than keep pairs are left, or for limit steps.
func (s *scanner) stepPairs(ctx context.Context, keep int, limit uint64) error {
	p := &s.pairs
	p.symbols = slices.Grow(p.symbols[:0], 2*len(p.left))[:2*len(p.left)]
	for step := uint64(0); len(p.left) > keep && step < limit; step++ {
		if step%1024 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		left, right, owners := p.left, p.right[:len(p.left)], p.owners[:len(p.left)]
		s.stepper.Psi(right, right, p.symbols, p.symbols[len(right):])
		count := 0
		for i, row := range left {
			if int64(row) >= p.starts[p.symbols[i]%512] {
				s.minima[owners[i].minimal].end++
				left[count], right[count], owners[count] = row, right[i], owners[i]
				count++
			}
		}
		p.left, p.right, p.owners = left[:count], right[:count], owners[:count]
		s.psi(p.left)
	}
	return nil
}

// finishPairs ends every pair. The few that go on and on would leave the lanes empty,
// so they are located in the text and compared there, many pieces at a time.
func (s *scanner) finishPairs(ctx context.Context) error {
	p := &s.pairs
	if err := s.stepPairs(ctx, fewPairs, s.all.layout.n); err != nil {
		return err
	}
	if err := s.stepPairs(ctx, 0, patience*s.locator.reach()); err != nil || len(p.left) == 0 {
		return err
	}
	if p.reader == nil {
		size := min(uint64(1)<<s.all.layout.geometry.WindowShift, s.all.layout.n)
		p.reader = walk.NewReader(s.all.csa.BWT, s.all.csa.Text)
		p.ours, p.other = make([]uint16, size), make([]uint16, size)
	}
	order := make([]int, len(p.left))
	for i := range order {
		order[i], p.left[i] = i, s.locator.position(p.left[i])
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(p.owners[i].minimal, p.owners[j].minimal) })
	end := uint64(0) // no match ends before that of an earlier position (Lemma 1)
	for _, i := range order {
		start, m := s.lanes[p.owners[i].lane].Start, &s.minima[p.owners[i].minimal]
		end = max(end, start+m.end)
		length, err := s.compare(ctx, end, p.left[i]+end-(start+m.end))
		if err != nil {
			return err
		}
		end += length
		m.end = end - start
	}
	p.left, p.right, p.owners = p.left[:0], p.right[:0], p.owners[:0]
	return nil
}

// compare returns the length of the common prefix of the suffixes at two text positions.
func (s *scanner) compare(ctx context.Context, a, b uint64) (length uint64, err error) {
	p := &s.pairs
	for size := uint64(fewPairs) << s.all.layout.geometry.AnchorShift; ctx.Err() == nil; size *= 2 {
		s.all.csa.File.Require(max(a, b)+length < s.all.layout.n, "a match runs past the end of its text")
		size = min(size, uint64(len(p.ours)), s.all.layout.n-max(a, b)-length)
		p.reader.Read(a+length, a+length+size, nil, p.ours)
		p.reader.Read(b+length, b+length+size, nil, p.other)
		for i, symbol := range p.ours[:size] {
			if symbol != p.other[i] || symbol == 0 {
				return length + uint64(i), nil
			}
		}
		length += size
	}
	return 0, ctx.Err()
}
