package lines

import (
	"context"
	"encoding/binary"
	"math/bits"
	"sync/atomic"

	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

// evictWindows is how many are copied between two evictions of the CSA.
const evictWindows = 16

const wrongCounts = "its blocks do not agree with its counts"

// A loader is one worker's copying of windows.
type loader struct {
	*Table
	bwt     *psi.Vector
	bitmaps [1 + letters][]uint64 // by symbol
	found   []patch
	joined  uint64         // rows of the open run, as far as is known
	taken   *atomic.Uint64 // of the table's patches
}

// load fills the lines, and makes room for the values.
func (t *Table) load(ctx context.Context, threads int, csa CSA) (err error) {
	if err := t.loadLines(ctx, threads, csa, func(int) {}); err != nil {
		return err
	}
	if t.values, err = mem.Alloc[Value](int(t.joinWindows(csa.Runs))); err != nil {
		return err
	}
	for v := range Minimal {
		t.values[v] = v
	}
	return nil
}

// loadLines fills the lines of each window, and then tells of it.
func (t *Table) loadLines(ctx context.Context, threads int, csa CSA, loaded func(window int)) (err error) {
	if t.lines, err = mem.Alloc[line](int(csa.lines())); err != nil {
		return err
	}
	return t.loadWindows(ctx, threads, csa, func(_ int, l *loader, window int) {
		lines, _ := t.linesOf(window)
		l.loadWindow(window, lines)
		loaded(window)
	})
}

// loadWindows gives each window to load, with its worker's loader. It evicts the CSA as it goes.
func (t *Table) loadWindows(ctx context.Context, threads int, csa CSA, load func(worker int, l *loader, window int)) (err error) {
	csa.File.Evict()
	defer csa.File.Evict()
	if err := csa.File.Verify(ctx, threads, true); err != nil {
		return err
	}
	if t.patches, err = mem.Alloc[patch](int(csa.mostPatches())); err != nil {
		return err
	}
	t.windows = make([]window, t.geometry.Windows(t.rows))
	loaders, taken := make([]loader, threads), new(atomic.Uint64)
	return par.For(ctx, threads, len(t.windows), func(worker, window int) error {
		l := &loaders[worker]
		l.Table, l.bwt, l.taken = t, csa.BWT, taken
		load(worker, l, window)
		if window%evictWindows == 0 {
			csa.File.Evict()
		}
		return nil
	})
}

// joinWindows turns what each window knows of itself into what it must know of those
// before it. It returns the room that the values need.
func (t *Table) joinWindows(runs uint64) (room uint64) {
	next, gaps := [letters]uint64(t.starts[:]), [letters]uint64{}
	room = uint64(Minimal)
	for i := range t.windows {
		w := &t.windows[i]
		for c := range next {
			w.next[c], next[c] = next[c], next[c]+w.next[c]
			w.gaps[c], gaps[c] = gaps[c], max(gaps[c], w.gaps[c])
		}
		w.values, room = room, room+valueRoom(w.runs)
		runs -= w.runs
	}
	t.file.Require(runs == 0 && next == [letters]uint64(t.starts[1:]), wrongCounts)
	return room
}

// loadWindow leaves the window's own counts in next, and its own last rows in gaps.
func (l *loader) loadWindow(number int, lines []line) {
	lo, hi := l.geometry.Window(number, l.rows)
	for symbol := range l.bitmaps {
		if l.bitmaps[symbol] == nil {
			l.bitmaps[symbol] = make([]uint64, psi.BitmapWords(1<<l.geometry.WindowShift))
		}
		if symbol != 1 || l.exact { // otherwise the first base is in the rows that are left
			clear(l.bitmaps[symbol])
			l.bwt.Bits(l.bitmaps[symbol], uint16(symbol), lo, hi)
		}
	}
	if l.exact {
		l.requireOneSymbolEach(len(lines))
	}
	w := &l.windows[number]
	l.found = l.found[:0]
	before := l.rowBefore(lo)
	l.joined = 1
	for i := range lines {
		inside := ^uint64(0) >> (lineRows - min(hi-lo-uint64(i)*lineRows, lineRows))
		before = l.loadLine(w, &lines[i], i, inside, before)
	}
	end := l.taken.Add(uint64(len(l.found)))
	l.file.Require(end <= uint64(len(l.patches)), wrongCounts)
	w.firstPatch = end - uint64(len(l.found))
	w.patches = l.patches[w.firstPatch:end]
	copy(w.patches, l.found)
	for c := range uint64(letters) {
		if w.next[c] > 0 {
			w.gaps[c] = lo + afterLast(l.bitmaps[1+c][:len(lines)])
		}
	}
}

// requireOneSymbolEach fails if a row of the first lines has two symbols. With the counts that joinWindows checks, each then has one.
func (l *loader) requireOneSymbolEach(lines int) {
	var twice uint64
	for i := range lines {
		var taken uint64
		for symbol := range l.bitmaps {
			word := l.bitmaps[symbol][i]
			twice, taken = twice|taken&word, taken|word
		}
	}
	l.file.Require(twice == 0, "its BWT does not have one symbol in each row")
}

// afterLast returns the bit after the last one of a bitmap, or 0.
func afterLast(bitmap []uint64) uint64 {
	for i := len(bitmap) - 1; i >= 0; i-- {
		if bitmap[i] != 0 {
			return uint64(64*i + bits.Len64(bitmap[i]))
		}
	}
	return 0
}

// planes is some rows as four bit vectors.
type planes struct{ low, high, unknowns, markers uint64 }

// rowBefore returns the row before one in the top bits. The first row follows a marker.
func (l *loader) rowBefore(row uint64) planes {
	symbol := []uint16{marker}
	if row > 0 {
		l.bwt.BWT(symbol, row-1)
	}
	switch code := uint64(symbol[0]) - 1; {
	case symbol[0] == marker:
		return planes{markers: 1 << 63}
	case code == unknown:
		return planes{unknowns: 1 << 63}
	default:
		return planes{low: code << 63, high: code >> 1 << 63}
	}
}

// loadLine fills the i-th line of a window, and returns its rows. It completes the bitmap of the first base.
func (l *loader) loadLine(w *window, dst *line, i int, inside uint64, before planes) planes {
	p := planes{markers: l.bitmaps[marker][i]}
	p.unknowns = l.bitmaps[1+unknown][i] &^ p.markers
	rare := p.markers | p.unknowns | ^inside
	p.low = (l.bitmaps[2][i] | l.bitmaps[4][i]) &^ rare
	p.high = (l.bitmaps[3][i] | l.bitmaps[4][i]) &^ rare
	l.bitmaps[1][i] = ^(p.low | p.high | rare)
	heads := changed(p.low, before.low) | changed(p.high, before.high) | changed(p.unknowns, before.unknowns)
	heads = (heads | changed(p.markers, before.markers) | p.markers) & inside

	dst.low, dst.high = p.low, p.high
	last, flags := w.runs, (heads^dst.changes())&flipFirst
	if rare != 0 {
		last, flags = uint64(len(l.found)), patched
		l.found = append(l.found, patch{rare, p.unknowns, heads, uint32(i), uint32(w.next[unknown]), uint32(w.runs)})
		w.next[unknown] += uint64(bits.OnesCount64(p.unknowns))
	}
	flags |= min(l.joined, mostJoined) << joinedShift
	l.joined = uint64(bits.LeadingZeros64(heads)) + 1
	binary.LittleEndian.PutUint64(dst.counts[:], w.next[0]|w.next[1]<<24|w.next[2]<<48)
	binary.LittleEndian.PutUint64(dst.counts[8:], w.next[2]>>16|w.next[3]<<8|last<<32|flags<<56)
	for base := range uint64(bases) {
		w.next[base] += uint64(bits.OnesCount64(dst.holding(base) &^ rare))
	}
	w.runs += uint64(bits.OnesCount64(heads))
	return p
}

// changed returns the bits of a word that differ from the bit before, given the word before.
func changed(word, before uint64) uint64 { return word ^ (word<<1 | before>>63) }
