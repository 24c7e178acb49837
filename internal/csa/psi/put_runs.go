package psi

import (
	"math/bits"
)

// Ones is a run of ones, at the offsets [Start, End) of a window.
type Ones struct{ Start, End uint32 }

func (r Ones) length() uint64 { return uint64(r.End - r.Start) }

// PutRuns is Put in time that follows the runs, not the rows. The runs are in rising
// order, and neither touch nor are empty. PutRuns may change them.
func (b *Builder) PutRuns(worker, window int, size uint64, symbol uint16, runs []Ones) error {
	w, base := &b.workers[worker], uint64(window)<<b.windowShift
	var t tile
	w.blocks, t = encodeRuns(w.blocks[:0], runs, size, base, symbol)
	return b.store(worker, window, size, symbol, t, w.blocks)
}

// encodeRuns gives the blocks that encode gives for the same ones.
func encodeRuns(dst []block, runs []Ones, size, base uint64, symbol uint16) ([]block, tile) {
	if len(runs) == 0 {
		return dst, tile{}
	}
	t := tile{runs: uint32(len(runs)), first: runs[0].Start == 0, last: uint64(runs[len(runs)-1].End) == size}
	joined := uint64(0) // 1 if the last block ended inside runs[0]
	for len(runs) > 0 {
		var b block
		var taken int
		at := runs[0].Start
		limit := uint32(size)
		if len(runs) > narrowRuns && runs[narrowRuns].Start < at+bitmapBits {
			taken, limit = b.takeAsBitmap(runs), at+bitmapBits
		} else {
			taken = b.takeAsFields(runs[:min(len(runs), narrowRuns)])
		}
		t.blocks, t.ones = t.blocks+1, t.ones+uint32(b.ones())
		last := &runs[taken-1]
		b[0] |= (base + uint64(min(last.End, limit))) << 16
		b[1] |= joined<<63 | (base+uint64(at))<<15 | uint64(symbol)<<4
		dst, joined = append(dst, b), 0
		if last.End > limit {
			last.Start, joined = limit, 1
			taken--
		}
		runs = runs[taken:]
	}
	return dst, t
}

// takeAsBitmap takes the runs that start within its positions, the last perhaps in part, and counts them.
func (b *block) takeAsBitmap(runs []Ones) (taken int) {
	at := runs[0].Start
	for ; taken < len(runs) && runs[taken].Start < at+bitmapBits; taken++ {
		lo, hi := uint64(runs[taken].Start-at), uint64(min(runs[taken].End-at, bitmapBits))
		setRange(b[2:], lo, hi)
		b[0] += hi - lo
	}
	b[1] = kindBitmap
	return taken
}

// takeAsFields takes as many runs as fit narrow fields, or wide ones if that is more, and counts them.
func (b *block) takeAsFields(runs []Ones) int {
	var lengths, gaps uint64 // ORs over the runs before the one in hand
	narrow, ones, extra := 0, uint64(0), 0
	for i, r := range runs {
		if i > 0 {
			lengths, gaps = lengths|runs[i-1].length(), gaps|uint64(r.Start-runs[i-1].End)
		}
		need := bits.Len64(lengths >> 8)
		if ones+r.length() > 0xffff || r.Start-runs[0].Start > 0xffff || need+bits.Len64(gaps) > 16 {
			break
		}
		narrow, ones, extra = i+1, ones+r.length(), need
	}
	if wide := min(len(runs), wideRuns); narrow < wide {
		var list [wideRuns]run
		for i, r := range runs[:wide] {
			list[i] = run{uint64(r.Start), uint64(r.End)}
		}
		b.fillWide(list[:wide])
		return wide
	}
	for i, r := range runs[:narrow-1] {
		b.setFields(uint(i), uint64(runs[i+1].Start-r.End)<<extra|r.length()>>8, r.length()&0xff)
	}
	b[0], b[1] = ones, uint64(extra)
	return narrow
}
