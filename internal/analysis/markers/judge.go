package markers

import (
	"cmp"
	"context"
	"math"
	"sync/atomic"

	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/query/arrays"
)

const (
	// trialBatch is how many heads are tried together.
	trialBatch = 512
	// sharedRows is the most rows that a head has located beside others. It then goes on alone.
	sharedRows = 512
	// lookupBatch is how many rows are located together.
	lookupBatch = 8192
	// judgeBytes bounds what a judge holds, besides its locator and stampBytes for each genome.
	judgeBytes = trialBatch * (256 + 2*4*sharedRows)
	stampBytes = 4
	noEdge     = math.MaxUint64
)

// limits say which heads pass.
type limits struct {
	minIn, maxOut uint64
	// tolerance is the most genomes by which a head may miss the two together. It may fall during a pass.
	tolerance atomic.Uint64
}

// miss returns by how many genomes some counts fail.
func (l *limits) miss(in, out uint64) uint64 { return excess(l.minIn, in) + excess(out, l.maxOut) }

func excess(a, b uint64) uint64 { return max(a, b) - b }

// trial is a head whose genomes are being counted.
type trial struct {
	head           // its rows are those that are yet to be located
	seen    uint64 // rows that have been located
	turns   uint64
	wanted  uint64 // rows, in its next turn
	in, out uint64
	// first is the least edge of each side among its places in the group In.
	first   [2]uint64
	genomes []uint32 // that have been counted, while it is tried beside others
}

// judge counts the genomes of heads. It belongs to one goroutine.
type judge struct {
	*search
	limits *limits
	pass   func(end) error

	trials []trial
	open   []*trial

	// A genome has been counted for the trial in hand if it has the current stamp.
	stamps []uint32
	stamp  uint32

	locator   *arrays.RangeLocator
	ranges    []psi.Range
	positions []uint64
}

func newJudge(s *search) *judge {
	return &judge{search: s, locator: s.source.NewRangeLocator(), trials: make([]trial, trialBatch), stamps: make([]uint32, len(s.Groups))}
}

// add takes a head, and decides about it by the next flush.
func (j *judge) add(ctx context.Context, h head) error {
	t := &j.trials[len(j.open)]
	*t = trial{head: h, first: [2]uint64{noEdge, noEdge}, genomes: t.genomes[:0]}
	if j.open = append(j.open, t); len(j.open) < trialBatch {
		return nil
	}
	return j.flush(ctx)
}

// flush gives all the open trials a turn, until none is left.
func (j *judge) flush(ctx context.Context) error {
	for len(j.open) > 0 {
		if err := j.sift(ctx); err != nil {
			return err
		}
		for rest := j.open; len(rest) > 0; {
			served, err := j.serve(rest)
			if err != nil {
				return err
			}
			rest = rest[served:]
		}
	}
	return ctx.Err()
}

// sift closes the trials that are decided, and those that must go on alone.
func (j *judge) sift(ctx context.Context) error {
	kept := j.open[:0]
	for _, t := range j.open {
		var err error
		if wanted := j.wanted(t); wanted == 0 {
			err = j.close(t)
		} else if t.seen+wanted > sharedRows {
			err = j.finishAlone(ctx, t)
		} else {
			t.wanted = wanted
			kept = append(kept, t)
		}
		if err != nil {
			return err
		}
	}
	j.open = kept
	return nil
}

// wanted returns how many rows of a trial to locate next, which is 0 once it is decided.
// They are the fewest that could make it fail, but enough to keep its turns few.
func (j *judge) wanted(t *trial) uint64 {
	l, left := j.limits, t.rows.Len()
	mostIn := t.in + left
	miss, tolerance := l.miss(mostIn, t.out), l.tolerance.Load()
	if miss > tolerance {
		return 0
	}
	leeway := tolerance - miss + min(excess(mostIn, l.minIn), excess(l.maxOut, t.out))
	return min(max(leeway+1, t.seen/2), left, lookupBatch)
}

// take removes so many rows from a trial. Neighbouring rows are of related genomes, so the two ends take turns.
func (t *trial) take(count uint64) psi.Range {
	t.seen += count
	t.turns++
	if t.turns%2 == 0 {
		t.rows.Hi -= count
		return psi.Range{Lo: t.rows.Hi, Hi: t.rows.Hi + count}
	}
	t.rows.Lo += count
	return psi.Range{Lo: t.rows.Lo - count, Hi: t.rows.Lo}
}

// serve gives a turn to as many trials as one batch of lookups holds.
func (j *judge) serve(trials []*trial) (served int, err error) {
	j.ranges = j.ranges[:0]
	for rows := uint64(0); served < len(trials) && rows+trials[served].wanted <= lookupBatch; served++ {
		t := trials[served]
		j.ranges = append(j.ranges, t.take(t.wanted))
		rows += t.wanted
	}
	if err := j.locate(); err != nil {
		return 0, err
	}
	positions := j.positions
	for _, t := range trials[:served] {
		j.resume(t)
		j.count(t, positions[:t.wanted])
		positions = positions[t.wanted:]
	}
	return served, nil
}

// finishAlone decides about a trial of many rows. The stamps then remember its genomes from turn to turn.
func (j *judge) finishAlone(ctx context.Context, t *trial) error {
	j.resume(t)
	for wanted := j.wanted(t); wanted > 0; wanted = j.wanted(t) {
		j.ranges = append(j.ranges[:0], t.take(wanted))
		if err := cmp.Or(j.locate(), ctx.Err()); err != nil {
			return err
		}
		j.count(t, j.positions)
	}
	return j.close(t)
}

// locate sets positions to those of the ranges.
func (j *judge) locate() (err error) {
	j.positions, err = j.locator.Locate(j.ranges)
	return err
}

// resume stamps the genomes of a trial, and no others.
func (j *judge) resume(t *trial) {
	if j.stamp++; j.stamp == 0 {
		clear(j.stamps)
		j.stamp++
	}
	for _, genome := range t.genomes {
		j.stamps[genome] = j.stamp
	}
}

// count adds further places to the trial that was last resumed.
func (j *judge) count(t *trial, positions []uint64) {
	for _, position := range positions {
		r := &j.owners.records[j.owners.of(position)]
		if r.group == In {
			edge := r.edgeOf(position, j.K, t.mirrored)
			t.first[edge%2] = min(t.first[edge%2], edge)
		}
		if r.group == Neither || j.stamps[r.genome] == j.stamp {
			continue
		}
		j.stamps[r.genome] = j.stamp
		if r.group == In {
			t.in++
		} else {
			t.out++
		}
		if t.seen <= sharedRows {
			t.genomes = append(t.genomes, r.genome)
		}
	}
}

// close passes on a trial that is decided, unless it has failed.
func (j *judge) close(t *trial) error {
	if t.rows.Len() > 0 || t.in == 0 || j.limits.miss(t.in, t.out) > j.limits.tolerance.Load() {
		return nil
	}
	return j.pass(end{
		edge: min(t.first[opening], t.first[closing]), opposite: max(t.first[opening], t.first[closing]),
		counts: counts{uint32(t.in), uint32(t.out)},
	})
}
