package lines

import (
	"cmp"
	"slices"

	"github.com/slcp/slcp/internal/csa/anchor"
	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/sys/mem"
)

const (
	// Lanes is the most that a Walker steps together.
	Lanes = walk.Lanes

	blockSteps = 32
	stride     = walk.Stride
)

// A lane is a stretch of text, walked from its end to its start.
type lane struct {
	walk.Lane
	marker uint64 // the row of the next one that it will meet
}

func (l *lane) end() uint64 { return l.Start + l.Len }

// A Walker steps backward through a text range on many lanes, and keeps the rows and the values of all positions.
type Walker struct {
	// Values has those of the positions from Start on, and then 64 that are minimal with no other flag and the value 0.
	Values []Value
	// Start and End are the anchors around the range.
	Start, End uint64

	table    *Table
	text     *anchor.Table
	lanes    []lane       // longest first, so those still walking are always a prefix
	ends     []uint32     // of the lanes, in text order and less Start
	byID     [Lanes]uint8 // where each of those is in lanes
	from, to uint64       // the steps of the block
	rows     []uint64     // by step, then by lane. Those of step 0 are where the lanes end.
	firsts   []uint32     // where each step starts in rows
	slots    []uint64     // of the values of the block, at (step-from)*stride + lane
	spelling spelling
	active   int
	words    [2 * Lanes]uint64 // to prefetch
}

// WalkerMemory bounds what a Walker holds for a range of so many positions, with the anchors around it.
func WalkerMemory(positions uint64) int64 { return int64(positions)*(8+1) + 256<<10 }

// NewWalker returns a Walker for one goroutine, which is to be closed even after an error.
func (t *Table) NewWalker(text *anchor.Table, positions uint64) (w *Walker, err error) {
	w = &Walker{table: t, text: text, slots: make([]uint64, blockSteps*stride)}
	if w.rows, err = mem.Alloc[uint64](int(positions) + Lanes); err != nil {
		return w, err
	}
	w.Values, err = mem.Alloc[Value](int(positions) + 64)
	return w, err
}

// Close frees the Walker, which may be nil.
func (w *Walker) Close() {
	if w != nil {
		mem.Free(w.rows)
		mem.Free(w.Values)
	}
}

// Walk covers lanes from walk.Split. It calls visit after each block of steps, whose rows are then in the cache for Collect.
func (w *Walker) Walk(lanes []walk.Lane, visit func()) {
	for w.begin(lanes); w.active > 0; visit() {
		w.stepBlock()
	}
}

func (w *Walker) begin(lanes []walk.Lane) {
	w.lanes, w.ends = w.lanes[:0], w.ends[:0]
	for _, l := range lanes {
		w.lanes = append(w.lanes, lane{Lane: l})
	}
	last := &w.lanes[len(lanes)-1]
	w.Start, w.End = lanes[0].Start, w.anchorAfter(last.end()-1)
	last.Len = w.End - last.Start
	for i := range w.lanes {
		w.ends = append(w.ends, uint32(w.lanes[i].end()-w.Start))
	}
	slices.SortStableFunc(w.lanes, func(a, b lane) int { return cmp.Compare(b.Len, a.Len) })
	sequences := w.table.starts[0]
	for i := range w.lanes {
		l := &w.lanes[i]
		after := w.text.Holding(l.end() % w.table.rows)
		w.table.file.Require(after.Row < w.table.rows, astray)
		w.rows[i], l.marker, w.byID[l.ID] = after.Row, (after.Sequence+sequences-1)%sequences, uint8(i)
	}
	w.from, w.to, w.active = 0, 0, len(lanes)
	w.firsts = append(w.firsts[:0], 0, uint32(w.active))
	w.Values = w.Values[:w.End-w.Start+64]
	for i := range 64 {
		w.Values[len(w.Values)-1-i] = Minimal
	}
}

// anchorAfter returns the position of the first anchor after a position, or n.
func (w *Walker) anchorAfter(position uint64) uint64 {
	piece := w.text.Holding(position)
	if piece.Last {
		return piece.Start + piece.Len + 1
	}
	return piece.Start + piece.Len
}

const astray = "LF does not lead from one anchor to the one before"

func (w *Walker) stepBlock() {
	w.from, w.spelling = w.to, spelling{}
	var left [Lanes]uint8
	for w.active > 0 && w.to-w.from < blockSteps {
		rows, next := w.rows[w.firsts[w.to]:][:w.active], w.rows[w.firsts[w.to+1]:][:w.active]
		slots := w.slots[(w.to-w.from)*stride:]
		if count := w.table.step(rows, next, slots, &left); count > 0 {
			w.stepLeft(left[:count], rows, next, slots)
		}
		w.spelling.put(w.to-w.from, next, &w.table.starts)
		w.firsts = append(w.firsts, w.firsts[w.to+1]+uint32(w.active))
		for w.to++; w.active > 0 && w.lanes[w.active-1].Len == w.to; w.active-- {
			w.table.file.Require(next[w.active-1] == w.lanes[w.active-1].Row, astray)
		}
	}
	for i := 0; i < len(w.lanes) && w.lanes[i].Len > w.from; i++ {
		lo, hi := w.block(i)
		gather(w.Values[lo-w.Start:hi-w.Start], w.table.values, w.slots[i:])
	}
}

// gather fills dst from its end, with the values at the slots of one lane.
func gather(dst, values []Value, slots []uint64) {
	if len(dst) == blockSteps {
		d, p := (*[blockSteps]Value)(dst), (*[(blockSteps-1)*stride + 1]uint64)(slots)
		for i := 0; i < blockSteps; i += 4 {
			at := (*[3*stride + 1]uint64)(p[i*stride:])
			to := (*[4]Value)(d[blockSteps-4-i:])
			to[3], to[2], to[1], to[0] = values[at[0]], values[at[stride]], values[at[2*stride]], values[at[3*stride]]
		}
		return
	}
	for i := range dst {
		dst[len(dst)-1-i] = values[slots[i*stride]]
	}
}

// stepLeft steps the lanes whose lines have patches. With short reads, that is a third of them.
func (w *Walker) stepLeft(lanes []uint8, rows, next, slots []uint64) {
	t, words := w.table, w.words[:0]
	for _, i := range lanes {
		first := t.patchWord(rows[i])
		words = append(words, first, first+patchWords-1)
	}
	mem.Prefetch(mem.Cast[uint64](t.patches), words)
	for j, i := range lanes {
		next[i], slots[i] = w.stepPatched(&w.lanes[i], rows[i])
		words[j], words[len(lanes)+j] = next[i]/lineRows*lineWords, slots[i]/8
	}
	mem.Prefetch(mem.Cast[uint64](t.lines), words[:len(lanes)])
	mem.Prefetch(mem.Cast[uint64](t.values), words[len(lanes):])
}

// stepPatched is step for a row whose line has a patch.
func (w *Walker) stepPatched(lane *lane, row uint64) (next, slot uint64) {
	t := w.table
	l, window, bit := &t.lines[row/lineRows], t.windowOf(row), row%lineRows
	p := &window.patches[l.count(headCount)]
	slot = l.slot(p.heads, window.values+uint64(p.headsBefore), bit)
	switch {
	case p.rare>>bit&1 == 0:
		base := l.base(bit)
		return window.next[base] + l.count(base) + onesBelow(l.holding(base)&^p.rare, bit), slot
	case p.unknowns>>bit&1 != 0:
		return window.next[unknown] + uint64(p.unknownsBefore) + onesBelow(p.unknowns, bit), slot
	}
	t.file.Require(lane.marker < t.starts[0], astray)
	lane.marker--
	return lane.marker + 1, slot
}

// block returns the text positions [lo, hi) that the i-th lane covers in the block.
func (w *Walker) block(i int) (lo, hi uint64) {
	l := &w.lanes[i]
	return l.end() - min(w.to, l.Len), l.end() - w.from
}

// Collect sets dst[j] to the row of position first + j*period, for those in the block.
func (w *Walker) Collect(dst []uint64, first, period uint64) {
	for i := 0; i < len(w.lanes) && w.lanes[i].Len > w.from; i++ {
		lo, hi := w.block(i)
		end, j := w.lanes[i].end(), (max(lo, first)-first+period-1)/period
		for at := first + j*period; at < hi && j < uint64(len(dst)); at, j = at+period, j+1 {
			dst[j] = w.rows[int(w.firsts[end-at])+i]
		}
	}
}

// A Spot is a position up to End that never falls. The zero value is at the start.
type Spot struct {
	offset uint32 // from Start
	lane   uint32
}

// Offset returns the position, less Start.
func (c Spot) Offset() uint64 { return uint64(c.offset) }

// Moved returns the spot so many positions on.
func (c Spot) Moved(steps uint64) Spot { return Spot{c.offset + uint32(steps), c.lane} }

// cell returns where the row at a spot is, after the walk.
func (w *Walker) cell(c *Spot) uint64 {
	for w.ends[c.lane] < c.offset {
		c.lane++
	}
	return uint64(w.firsts[w.ends[c.lane]-c.offset]) + uint64(w.byID[c.lane%Lanes])
}

// Row returns that at a spot, after the walk.
func (w *Walker) Row(c *Spot) uint64 { return w.rows[w.cell(c)] }

// Rows is Row for many spots, whose cache misses it overlaps.
func (w *Walker) Rows(dst []uint64, spots []Spot) {
	dst = dst[:len(spots)]
	for i := range spots {
		dst[i] = w.cell(&spots[i])
	}
	for i, cell := range dst {
		dst[i] = w.rows[cell]
	}
}
