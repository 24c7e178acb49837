package smem

import (
	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/query/arrays"
)

// joint asks for the rows of one string followed by another.
type joint struct {
	head, tail psi.Range
	headLen    int
	whole      psi.Range // the answer

	bounds [2]psi.Range // where whole.Lo and whole.Hi may still be, both ends included
}

// middle returns the row to try for a bound, if it is not yet known.
func (j *joint) middle(side int) (row uint64, open bool) {
	b := j.bounds[side]
	return b.Lo + b.Len()/2, b.Lo < b.Hi
}

// narrow takes in that the head is followed by the row after, where it starts at a row.
func (j *joint) narrow(row, after uint64) {
	for side, least := range [2]uint64{j.tail.Lo, j.tail.Hi} {
		b := &j.bounds[side]
		switch {
		case row < b.Lo || row >= b.Hi:
		case after < least:
			b.Lo = row + 1
		default:
			b.Hi = row
		}
	}
}

// joiner is one goroutine's scratch space for join.
type joiner struct {
	probes []probe
	values []uint64
}

type probe struct {
	joint *joint
	row   uint64
}

// join answers joints. ISA[SA[row]+headLen] rises over the rows of a head, so two
// binary searches find those where it is a row of the tail.
func (r *joiner) join(source *arrays.Source, joints []joint) error {
	for i := range joints {
		j := &joints[i]
		j.bounds = [2]psi.Range{j.head, j.head}
		if j.tail.Len() == source.CSA.Symbols { // the empty string
			j.bounds = [2]psi.Range{{Lo: j.head.Lo, Hi: j.head.Lo}, {Lo: j.head.Hi, Hi: j.head.Hi}}
		}
	}
	for r.choose(joints) {
		if err := r.skipHeads(source); err != nil {
			return err
		}
		for i, p := range r.probes {
			p.joint.narrow(p.row, r.values[i])
		}
	}
	for i := range joints {
		j := &joints[i]
		j.whole = psi.Range{Lo: j.bounds[0].Lo, Hi: j.bounds[1].Lo}
	}
	return nil
}

// choose lists the next rows to try, and reports whether there are any.
func (r *joiner) choose(joints []joint) bool {
	r.probes = r.probes[:0]
	for i := range joints {
		j := &joints[i]
		if row, open := j.middle(0); open {
			r.probes = append(r.probes, probe{j, row})
		}
		if row, open := j.middle(1); open && j.bounds[1] != j.bounds[0] {
			r.probes = append(r.probes, probe{j, row})
		}
	}
	return len(r.probes) > 0
}

// skipHeads sets the value of each probe to the row that follows its head.
func (r *joiner) skipHeads(source *arrays.Source) error {
	n := source.CSA.Symbols
	r.values = r.values[:0]
	for _, p := range r.probes {
		if p.row >= n {
			return rankOutOfRange(source)
		}
		r.values = append(r.values, p.row)
	}
	if err := source.Lookup(arrays.SA, r.values); err != nil {
		return err
	}
	for i, p := range r.probes {
		r.values[i] += uint64(p.joint.headLen)
		if r.values[i] >= n {
			return pastTheEnd(source)
		}
	}
	return source.Lookup(arrays.ISA, r.values)
}

func rankOutOfRange(source *arrays.Source) error {
	return source.Guard(func() { source.CSA.File.Fail("a rank is out of range") })
}

func pastTheEnd(source *arrays.Source) error {
	return source.Guard(func() { source.Samples.Table.Fail("a match runs past the end of its sequence") })
}
