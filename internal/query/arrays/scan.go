package arrays

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

// Block is consecutive entries of the arrays of a Request.
type Block struct {
	Worker int
	Start  uint64
	Values [][]uint64 // for each array
}

// Request describes a stream. Package index says what the fields mean.
type Request struct {
	Arrays            []Array
	From, To          uint64
	Prepare, Visit    func(*Block) error // either may be nil
	Reserve, PerEntry int64
	PerWorker         int64         // what Prepare and Visit hold on each worker, whatever its blocks
	Resident          []*frame.File // what Prepare and Visit read all over, in a scan in text order
	Disk              int64         // the most scratch space to use; 0 for most of what is free
}

func (r *Request) len() uint64 { return r.To - r.From }

// Scan streams a range of arrays within env.Memory, mapped pages included.
// It reports To-From as progress.
func (s *Source) Scan(ctx context.Context, env job.Env, r Request) error {
	run, err := s.fit(env, r)
	if err != nil {
		return err
	}
	return run(ctx)
}

// Fits returns the error with which Scan would refuse a request.
func (s *Source) Fits(env job.Env, r Request) error {
	_, err := s.fit(env, r)
	return err
}

// fitted is a scan that has been fitted into its budget.
type fitted func(context.Context) error

func (s *Source) fit(env job.Env, r Request) (fitted, error) {
	if err := s.checkArrays(r); err != nil {
		return nil, err
	}
	sc := &scan{source: s, request: r, env: env, shift: min(s.CSA.Geometry.WindowShift, maxBlockShift)}
	switch {
	case r.From == r.To:
		return func(context.Context) error { return nil }, nil
	case r.Arrays[0] >= Text:
		return sc.inTextOrder()
	}
	return sc.inRowOrder()
}

func (s *Source) checkArrays(r Request) error {
	if len(r.Arrays) == 0 {
		return errors.New("no array to scan")
	}
	for i, a := range r.Arrays {
		if err := s.has(a); err != nil {
			return err
		}
		if (a >= Text) != (r.Arrays[0] >= Text) {
			return fmt.Errorf("%v and %v cannot be scanned together: one is in row order and one in text order", r.Arrays[0], a)
		}
		if slices.Contains(r.Arrays[:i], a) {
			return fmt.Errorf("%v is listed twice", a)
		}
	}
	return nil
}

// scan is one call of Scan.
type scan struct {
	source  *Source
	request Request
	env     job.Env
	shift   uint // of a block, where nothing is sorted
}

// blockLen bounds the entries in a block of at most 1<<shift.
func (sc *scan) blockLen(shift uint) int64 { return int64(min(1<<shift, sc.request.len())) }

// entryBytes is what each entry of a block takes: its values, and two 16-bit numbers on the way.
func (sc *scan) entryBytes() int64 { return 8*int64(len(sc.request.Arrays)) + 4 + sc.request.PerEntry }

// blocks fills and delivers the blocks of the request, which take about that many random reads.
func (sc *scan) blocks(ctx context.Context, plan *Plan, reads uint64, fill func(c *cursor, w *worker)) error {
	if err := plan.Start(ctx, reads); err != nil {
		return err
	}
	first := sc.request.From >> sc.shift
	workers := newWorkers(plan.Threads, len(sc.request.Arrays), sc.blockLen(sc.shift))
	defer workers.close()
	produce := func(worker, i int) error {
		lo := (first + uint64(i)) << sc.shift
		w, err := workers.take(worker, max(lo, sc.request.From), min(lo+1<<sc.shift, sc.request.To))
		if err != nil {
			return err
		}
		err = sc.source.read(func(c *cursor) { fill(c, w) })
		plan.Release()
		if err != nil {
			return err
		}
		sc.env.Advance(w.len)
		return call(sc.request.Prepare, &w.block)
	}
	count := int((sc.request.To-1)>>sc.shift-first) + 1
	if sc.request.Visit == nil {
		return par.For(ctx, plan.Threads, count, produce)
	}
	return par.Ordered(ctx, plan.Threads, count, produce, func(worker, _ int) error { return sc.request.Visit(&workers.all[worker].block) })
}

func call(f func(*Block) error, b *Block) error {
	if f == nil {
		return nil
	}
	return f(b)
}

func (sc *scan) inTextOrder() (fitted, error) {
	needs := Needs{Fixed: sc.request.Reserve, Worker: sc.request.PerWorker, Resident: slices.Clone(sc.request.Resident)}
	t := sc.source.newTextReader(sc.request.Arrays, &needs)
	needs.Worker += (sc.entryBytes() + 8) * sc.blockLen(sc.shift)
	plan, err := needs.Fit(sc.source.Index, sc.env)
	return func(ctx context.Context) error { return sc.blocks(ctx, plan, sc.request.len(), t.fill) }, err
}

// textReader fills blocks in text order. It takes SA for the position itself,
// DA for its sequence, and LCP for PLCP.
type textReader struct {
	source          *Source
	arrays          []Array
	walks, fillWalk bool
}

func (s *Source) newTextReader(arrays []Array, needs *Needs) *textReader {
	t := &textReader{source: s, arrays: arrays}
	if slices.Contains(arrays, PLCP) || slices.Contains(arrays, LCP) {
		costs := s.plcp.Costs()
		needs.Stream(costs.File)
		t.fillWalk, needs.Resident = costs.Walks, append(needs.Resident, costs.Random...)
	}
	if t.walks = t.fillWalk || slices.Contains(arrays, Text) || slices.Contains(arrays, ISA); t.walks {
		needs.Walk(s.Index)
	}
	return t
}

func (t *textReader) fill(c *cursor, w *worker) {
	sp := Span{Start: w.block.Start, Len: w.len}
	if i := slices.Index(t.arrays, ISA); i >= 0 {
		sp.Rows = w.block.Values[i]
	} else if t.fillWalk {
		sp.Rows = w.spare
	}
	if t.fillWalk {
		sp.Before = w.before
	}
	if slices.Contains(t.arrays, Text) {
		sp.Symbols = w.symbols
	}
	if t.walks {
		t.source.spanReader(c).Read(&sp)
	}
	for i, a := range t.arrays {
		dst := w.block.Values[i]
		switch a {
		case Text:
			t.source.spell(dst, sp.Symbols)
		case PLCP, LCP:
			t.source.plcp.Fill(&c.Cursor, dst, &sp)
		case SA:
			count(dst, sp.Start)
		case DA:
			t.source.sequences(dst, sp.Start)
		}
	}
}

// count fills dst with the numbers from first on.
func count(dst []uint64, first uint64) {
	for i := range dst {
		dst[i] = first + uint64(i)
	}
}

// sequences fills dst with the sequence of each position from first on.
func (s *Source) sequences(dst []uint64, first uint64) {
	sequence := s.CSA.Text.Sequence(first)
	end := s.CSA.Text.Start(sequence + 1)
	for i := range dst {
		if first+uint64(i) == end {
			sequence++
			end = s.CSA.Text.Start(sequence + 1)
		}
		dst[i] = sequence
	}
}

// worker holds one goroutine's block, and scratch arrays of the same length.
type worker struct {
	block           Block
	len             uint64
	spare           []uint64
	symbols, before []uint16
	words           []uint64 // under all of them
}

type workers struct {
	all            []worker
	arrays, length int
}

func newWorkers(threads, arrays int, blockLen int64) *workers {
	return &workers{all: make([]worker, threads), arrays: arrays, length: int(blockLen)}
}

// take shapes a worker's arrays for the entries [lo, hi). Those never touched cost nothing.
func (ws *workers) take(i int, lo, hi uint64) (w *worker, err error) {
	if w = &ws.all[i]; w.words == nil {
		if w.words, err = mem.AllocSparse[uint64]((ws.arrays+1)*ws.length + ws.length/2 + 1); err != nil {
			return nil, err
		}
	}
	w.len, w.block = hi-lo, Block{i, lo, w.block.Values[:0]}
	part := func(k int) []uint64 { return w.words[k*ws.length:][:w.len:w.len] }
	for k := range ws.arrays {
		w.block.Values = append(w.block.Values, part(k))
	}
	halves := mem.Cast[uint16](w.words[(ws.arrays+1)*ws.length:])
	w.spare, w.symbols, w.before = part(ws.arrays), halves[:w.len], halves[ws.length:][:w.len]
	return w, nil
}

func (ws *workers) close() {
	for i := range ws.all {
		mem.Free(ws.all[i].words)
		ws.all[i].words = nil
	}
}
