package unique

import (
	"slices"

	"github.com/slcp/slcp/internal/analysis/segment"
	"github.com/slcp/slcp/internal/query/arrays"
)

// walkLen is how far Ψ goes on from a row that the ladder has found. It makes
// that lookup cheap beside the steps, and leaves a block enough walks to overlap.
const walkLen = 512

// streak is consecutive positions of one segment that may start a unique substring, as offsets in their block.
type streak struct{ from, to uint32 }

func (p streak) len() uint32 { return p.to - p.from }

// addStreaks appends those of a segment's part of a block.
func (f *finder) addStreaks(w *worker, b *arrays.Block, s segment.Segment, part segment.Part) {
	from, to := part.From-b.Start, part.To-b.Start
	if !f.skips {
		w.streaks = append(w.streaks, streak{uint32(from), uint32(to)})
		return
	}
	plcp := b.Values[0]
	// excess is how much of a position's match must go for a substring to be unique there.
	excess := func(offset uint64) uint64 {
		longest := s.To - b.Start - offset
		if f.k > 0 {
			longest = min(longest, f.k)
		}
		return max(plcp[offset]+1, longest) - longest
	}
	for from < to {
		end := from
		for end < min(to, from+walkLen) && excess(end) == 0 {
			end++
		}
		if end > from {
			w.streaks = append(w.streaks, streak{uint32(from), uint32(end)})
		} else {
			end += excess(end) // PLCP falls by at most one a position
		}
		from = end
	}
}

// findRows sets w.rows.
func (f *finder) findRows(w *worker, b *arrays.Block) error {
	w.rows = w.rows[:0]
	if !f.skips {
		for _, p := range w.streaks {
			w.rows = append(w.rows, b.Values[1][p.from:p.to]...)
		}
		return nil
	}
	// A walk is at the row lookups[i], which belongs at slots[i]. Until then, rows has the steps that it has left.
	w.lookups, w.slots = w.lookups[:0], w.slots[:0]
	for _, p := range w.streaks {
		w.lookups, w.slots = append(w.lookups, b.Start+uint64(p.from)), append(w.slots, uint32(len(w.rows)))
		for left := p.len(); left > 0; left-- {
			w.rows = append(w.rows, uint64(left-1))
		}
	}
	for array := arrays.ISA; len(w.lookups) > 0; array = arrays.Psi {
		if err := f.source.Lookup(array, w.lookups); err != nil {
			return err
		}
		kept := 0
		for i, slot := range w.slots {
			left := w.rows[slot]
			w.rows[slot] = w.lookups[i]
			if left > 0 {
				w.lookups[kept], w.slots[kept] = w.lookups[i], slot+1
				kept++
			}
		}
		w.lookups, w.slots = w.lookups[:kept], w.slots[:kept]
	}
	return nil
}

// matchNext sets w.next[i] to the LCP of w.rows[i] and the row after it.
func (f *finder) matchNext(w *worker) error {
	last := f.source.CSA.Symbols - 1
	w.next = slices.Grow(w.next[:0], len(w.rows))
	for _, row := range w.rows {
		w.next = append(w.next, min(row+1, last))
	}
	if err := f.source.Lookup(arrays.Psi, w.next); err != nil {
		return err
	}
	w.lookups, w.slots = w.lookups[:0], w.slots[:0]
	var slot uint32
	for _, p := range w.streaks {
		for end := slot + p.len(); slot < end; slot++ {
			row := w.rows[slot]
			if slot+1 == end || w.next[slot] != w.rows[slot+1]+1 || row == last || f.borders[(row+1)%uint64(len(f.borders))] {
				// LCP[0] is 0, as is the match after the last row.
				w.lookups, w.slots = append(w.lookups, (row+1)%(last+1)), append(w.slots, slot)
			}
		}
	}
	if err := f.source.Lookup(arrays.LCP, w.lookups); err != nil {
		return err
	}
	i := 0
	for j, slot := range w.slots {
		for ; i <= int(slot); i++ {
			w.next[i] = w.lookups[j] + uint64(int(slot)-i)
		}
	}
	return nil
}
