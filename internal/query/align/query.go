package align

import (
	"context"
	"crypto/sha256"
	"errors"
)

// Query is DNA codes, and what identifies them.
type Query struct {
	Number int // from 0
	Name   []byte
	Codes  []byte
}

// Result is the copies of a query, in the order of their places.
type Result struct {
	Query
	Alleles    []*Allele // from the commonest down
	Copies     []Copy
	Incomplete bool // it reached one of the Limits
}

// errCramped says that a query needs more room than it was given.
var errCramped = errors.New("the query has no room")

// keptBytes is the most that a query may have held for a searcher to keep its buffers.
const keptBytes = 256 << 10

// align finds the copies of a query within so many bytes.
func (s *searcher) align(ctx context.Context, q Query, limits Limits, room int) (r Result, err error) {
	r.Query = q
	s.meter = meter{mostWork: limits.Work + limits.WorkPerLetter*int64(len(q.Codes)), mostHeld: limits.Bytes, room: room}
	s.meter.hold(letterBytes * len(q.Codes))
	if s.meter.cramped() {
		return r, errCramped
	}
	if len(q.Codes) == 0 {
		return r, nil
	}
	s.begin(q.Codes)
	defer s.forget()
	if damage := s.source.Guard(func() { err = s.explore(ctx) }); damage != nil {
		return r, damage
	}
	if err != nil {
		return r, err
	}
	s.harvest.rank()
	rows, all := s.harvest.trim(limits.Places)
	r.Incomplete = s.meter.exhausted() || !all
	if s.meter.hold(rows * placeBytes); s.meter.cramped() {
		return r, errCramped
	}
	if r.Copies, err = s.locate(ctx, rows); err != nil {
		return r, err
	}
	r.Copies = onePerPlace(r.Copies)
	r.Alleles = number(s.harvest.alleles, r.Copies)
	for _, a := range r.Alleles {
		a.query = q.Codes
	}
	return r, nil
}

func (s *searcher) begin(codes []byte) {
	s.query.set(codes)
	s.seed, s.leastSpan = min(s.rules.Seed, len(codes)), share(s.rules.MinCoverage, len(codes))
	s.seeds.count, s.seeds.taken, s.seeds.next = 0, 0, 0
	s.tracer.begin(&s.meter)
	s.harvest.numbers = map[[sha256.Size]byte]int32{}
}

// forget lets go of what a query has held.
func (s *searcher) forget() {
	s.harvest, s.active, s.waiting, s.turning = harvest{}, nil, nil, nil
	if s.meter.peak > keptBytes {
		s.query, s.tracer = query{}, tracer{}
	}
}
