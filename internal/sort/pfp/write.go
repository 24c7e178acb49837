package pfp

import (
	"context"
	"encoding/binary"
	"sort"

	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

// runSlack is how far fill may write past the end of a run.
const runSlack = 32

// A writer fills one window at a time.
type writer struct {
	*sorter
	room    []byte
	lo, hi  int // the window's rows
	bwt     []byte
	markers []uint32
	few     []uint64 // occurrence<<9 | the code before it, or marker
	ranks   []uint32
}

func (g *groups[I]) write(ctx context.Context, put Put, progress func(symbols int64)) error {
	workers, each := g.writers(&g.src)
	writers, size := make([]writer, workers), min(g.symbols, 1<<g.src.WindowShift)
	defer func() {
		for i := range writers {
			mem.Free(writers[i].room)
		}
	}()
	return par.For(ctx, workers, (g.symbols+size-1)/size, func(worker, window int) (err error) {
		wr := &writers[worker]
		if wr.room == nil {
			if wr.room, err = mem.Alloc[byte](int(each)); err != nil {
				return err
			}
			few, markers := g.mergeRoom(), min(size, g.sequences)
			wr.sorter, wr.few = g.sorter, mem.Cast[uint64](wr.room[:8*few])
			wr.ranks = mem.Cast[uint32](wr.room[8*few:][:4*(few+1)])
			wr.markers = mem.Cast[uint32](wr.room[12*few+4:][:4*markers])
			wr.bwt = wr.room[12*few+4+4*markers:]
		}
		wr.lo, wr.hi, wr.markers = window*size, min((window+1)*size, g.symbols), wr.markers[:0]
		g.writeWindow(wr)
		progress(int64((wr.hi - wr.lo) / 8 * 3))
		return put(worker, window, wr.bwt[:wr.hi-wr.lo], wr.markers)
	})
}

func (g *groups[I]) writeWindow(wr *writer) {
	first := sort.Search(len(g.sections), func(i int) bool { return g.sections[i].row > wr.lo }) - 1
	row, codeBits := g.sections[first].row, g.codeBits%16
	for i := first; row < wr.hi; i++ {
		for _, token := range g.tokens[i*sectionSize:][:g.sections[i].tokens] {
			if token >= 0 {
				row += wr.writeGroup(int(token), row)
			} else {
				length := int(^token >> codeBits)
				wr.fill(row, row+length, byte(^token&(1<<codeBits-1)))
				row += length
			}
			if row >= wr.hi {
				return
			}
		}
	}
}

// fill writes a run, as far as it is in the window. It may spoil some rows after it.
func (wr *writer) fill(lo, hi int, code byte) {
	word, bwt := uint64(code)*0x0101010101010101, wr.bwt
	for at, end := max(lo-wr.lo, 0), min(hi, wr.hi)-wr.lo; at < end; at += runSlack {
		some := (*[runSlack]byte)(bwt[at:])
		binary.LittleEndian.PutUint64(some[0:], word)
		binary.LittleEndian.PutUint64(some[8:], word)
		binary.LittleEndian.PutUint64(some[16:], word)
		binary.LittleEndian.PutUint64(some[24:], word)
	}
}

// marker takes the place of a code.
const marker = 256

// set writes one row, if it is in the window. Markers must come in order.
func (wr *writer) set(row int, code uint64) {
	if row < wr.lo || row >= wr.hi {
		return
	}
	if wr.bwt[row-wr.lo] = byte(code); code == marker {
		wr.markers = append(wr.markers, uint32(row-wr.lo))
	}
}

func (s *sorter) list(entry int) []uint32 {
	return s.lists[s.entries[entry].list:s.entries[entry+1].list]
}

// codeBefore returns what comes before an occurrence of a whole phrase.
func (s *sorter) codeBefore(occurrence uint32) uint64 {
	return uint64(s.before[occurrence/2]) + uint64(occurrence%2)*marker
}
