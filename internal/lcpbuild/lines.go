package lcpbuild

import (
	"context"
	"encoding/binary"
	"math/bits"

	"github.com/slcp/slcp/internal/csa/lines"
	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/disk/worklog"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/weight"
)

// planLines returns the scan that reads the short values from a table, and takes a step of LF for each symbol.
func planLines(env job.Env, all shared, table *lines.Table) *method {
	threads := env.Workers(all.lineWorkerMemory())
	newWorker := func() (worker, error) { return newLineScanner(all, table) }
	return &method{threads: threads, span: 1, prepaidShare: weight.Table, newWorker: newWorker, close: func() {}}
}

// lineWorkerMemory has two walkers, and the end of a long value at every position.
func (s shared) lineWorkerMemory() int64 {
	return s.findingsMemory() + 2*lines.WalkerMemory(s.positions()) + 8*int64(s.positions())
}

// lineScanner is one worker of the scan by lines. Its task is one window.
type lineScanner struct {
	findings
	walker *lines.Walker
	onward *lines.Walker // of the text after the window, as far as its matches go
	trails trails
}

func newLineScanner(all shared, table *lines.Table) (s *lineScanner, err error) {
	s = &lineScanner{trails: trails{table: table}}
	if s.walker, err = table.NewWalker(all.csa.Text, all.positions()); err != nil {
		return s, err
	}
	if s.onward, err = table.NewWalker(all.csa.Text, all.positions()); err != nil {
		return s, err
	}
	if s.trails.ends, err = mem.AllocSparse[uint64](int(all.positions())); err != nil {
		return s, err
	}
	return s, s.allocate(all)
}

func (s *lineScanner) close() {
	s.walker.Close()
	s.onward.Close()
	mem.Free(s.trails.ends)
	s.findings.close()
}

func (s *lineScanner) walk(ctx context.Context, lo, hi int) error {
	s.begin(lo, hi)
	s.walker.Walk(s.lanes, func() { s.collect(s.walker) })
	s.finish()
	if err := s.matchLong(ctx); err != nil {
		return err
	}
	return s.matchBeyond(ctx)
}

// matchLong matches the long values of the window, as far as the walk went.
func (s *lineScanner) matchLong(ctx context.Context) error {
	var spot lines.Spot
	var found uint32
	s.trails.walker = s.walker
	for base := s.lo; base < s.hi; base += 64 {
		for long := lines.Flagged(s.values(base), lines.Long); long != 0; long = dropLowest(long) {
			spot = s.moveTo(spot, base+uint64(bits.TrailingZeros64(long)))
			row := s.walker.Row(&spot)
			if err := s.trails.add(ctx, spot, trail{row - 1, found}); err != nil {
				return err
			}
			found++
		}
	}
	return s.trails.follow(ctx, 0)
}

// matchBeyond walks on, ever further at a time, until the last match has ended.
func (s *lineScanner) matchBeyond(ctx context.Context) error {
	t, w := &s.trails, s.onward
	for size := uint64(1) << s.all.layout.geometry.AnchorShift; len(t.beyond) > 0; size = min(4*size, 1<<s.all.layout.geometry.WindowShift) {
		from, waiting := t.walker.End, t.beyond
		s.all.csa.File.Require(from < s.all.layout.n, "a match runs past the end of its text")
		s.lanes = walk.Split(s.lanes, s.all.csa.Text, from, min(from+size, s.all.layout.n))
		w.Walk(s.lanes, func() {})
		t.walker, t.beyond = w, waiting[:0] // it never catches up with those still waiting
		for _, match := range waiting {
			if err := t.add(ctx, lines.Spot{}, match); err != nil {
				return err
			}
		}
		if err := t.follow(ctx, 0); err != nil {
			return err
		}
	}
	return nil
}

// values returns those of 64 positions from one in the window on. Only the last window is not a multiple of that.
func (s *lineScanner) values(position uint64) *[64]lines.Value {
	return (*[64]lines.Value)(s.walker.Values[position-s.walker.Start:])
}

func (s *lineScanner) moveTo(c lines.Spot, position uint64) lines.Spot {
	return c.Moved(position - s.walker.Start - c.Offset())
}

func (s *lineScanner) record(window int) worklog.Record {
	e := entries{data: s.startRecord(window), position: s.lo, end: s.lo}
	start, sum, long := len(e.data), uint64(0), s.trails.ends
	everyRow := s.all.layout.rowBytes > 0 && s.all.layout.leastWithRow == 0
	var spot lines.Spot
	for base := s.lo; base < s.hi; base += 64 {
		values := s.values(base)
		sum += lines.SumCapped(values)
		for kept := lines.Flagged(values, lines.Strict|lines.Long); kept != 0; kept = dropLowest(kept) {
			if !everyRow {
				if kept = e.addShort(values, base, kept); kept == 0 {
					break
				}
			}
			position := base + uint64(bits.TrailingZeros64(kept))
			v := values[position-base]
			end := position + v.Capped()
			if v&lines.Long != 0 {
				beyond := long[0] - end
				sum, end, long = sum+beyond, end+beyond, long[1:]
			}
			s.all.csa.File.Require(end >= e.end, "its matches do not end in order")
			e.add(position, end)
			if end-position >= s.all.layout.leastWithRow && s.all.layout.rowBytes > 0 {
				spot = s.moveTo(spot, position)
				e.data = s.all.layout.appendRow(e.data, s.walker.Row(&spot))
			}
		}
	}
	note := open
	if len(e.data) > start {
		_, next := uvarint(e.data, start)
		note, _ = uvarint(e.data, next)
		note += s.lo
	}
	return e.record(window, note, sum)
}

// addShort adds the first of some values from a position on, while they are short and take two bytes. It returns the rest.
func (e *entries) addShort(values *[64]lines.Value, base, kept uint64) uint64 {
	out, count := (*[2 * 64]byte)(e.data[len(e.data):][:2*64]), uint(0)
	position, end := e.position-base, e.end-base
	for ; kept != 0; kept = dropLowest(kept) {
		next := uint64(bits.TrailingZeros64(kept)) % 64
		nextEnd := next + values[next].Capped()
		moved, grown := next-position, nextEnd-end
		if moved|grown >= 0x80 || values[next]&lines.Long != 0 {
			break
		}
		binary.LittleEndian.PutUint16(out[count%128&^1:], uint16(moved|grown<<8))
		position, end, count = next, nextEnd, count+2
	}
	e.data, e.position, e.end = e.data[:len(e.data)+int(count)], base+position, base+end
	return kept
}
