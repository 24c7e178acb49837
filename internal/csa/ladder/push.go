package ladder

import (
	"context"
	"math/bits"
	"slices"

	"github.com/slcp/slcp/internal/codec/radix"
	"github.com/slcp/slcp/internal/csa/psi"
)

// interval is consecutive rows on their way through the level below.
type interval struct {
	source uint64 // the address that the first started from
	at     uint64 // its row at level 0, and otherwise its address
	height uint64
	length uint32
	linked bool // it has so far spelled what the interval before it has
}

// pusher finds the rungs of one level, for one goroutine. It pushes bands as intervals through
// the level below, and splits them wherever that does. All take a step at a time, in the
// order of their sources, so that neighbours can compare what they spell.
type pusher struct {
	*Ladder
	level int
	below spillReader

	waiting, moved, arrived []interval
	runs                    []psi.Run
	order, spare            []radix.Pair
}

// push appends the rungs of some consecutive bands.
func (p *pusher) push(ctx context.Context, dst []rung, bands []band) ([]rung, error) {
	p.start(bands)
	for round := 1; len(p.waiting) > 0; round++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if round%glideRounds == 0 && p.below.from.spill == nil {
			p.glide()
		}
		p.moved = p.moved[:0]
		if p.level == 1 {
			p.stepRows()
			p.landRows()
		} else {
			p.stepAddresses(p.below.from)
			p.landAddresses()
		}
		if p.below.err != nil {
			return nil, p.below.err
		}
		// Only a damaged CSA has a walk that does not come back.
		p.file.Require(len(p.waiting) == 0 || p.waiting[0].height <= p.n, "Ψ does not visit every row once")
	}
	return p.appendArrived(dst, bands), nil
}

func (p *pusher) start(bands []band) {
	p.waiting, p.arrived = p.waiting[:0], p.arrived[:0]
	for _, b := range bands {
		at := b.address
		if p.level == 1 {
			at = b.row
		}
		for done := uint64(0); done < b.length; done += maxRungLen {
			length := uint32(min(b.length-done, maxRungLen))
			p.waiting = append(p.waiting, interval{source: b.address + done, at: at + done, length: length, linked: done > 0})
		}
	}
}

// glide takes the waiting intervals through gaps. Those that are linked go together, so that they stay in step.
func (p *pusher) glide() {
	for rest := p.waiting; len(rest) > 0; {
		size, keys := 0, psi.Range{Lo: rest[0].at}
		for ; size == 0 || size < len(rest) && rest[size].linked; size++ {
			keys = psi.Range{Lo: min(keys.Lo, rest[size].at), Hi: max(keys.Hi, rest[size].at+uint64(rest[size].length))}
		}
		g := p.glideOf(p.level-1, keys, p.n)
		for i := range rest[:size] {
			rest[i].at += g.totalShift()
			rest[i].height += g.totalHeight()
		}
		rest = rest[size:]
	}
}

// stepRows moves the waiting intervals by Ψ. Most lie in one run, which their last row tells.
func (p *pusher) stepRows() {
	var (
		rows            [lanes]uint64
		symbols, before [lanes]uint16
		previous        uint16 // the symbol of the interval before
	)
	for batch := range slices.Chunk(p.waiting, lanes) {
		for i, in := range batch {
			rows[i] = in.at + uint64(in.length) - 1
		}
		p.bwt.Psi(rows[:len(batch)], rows[:], symbols[:], before[:])
		for i, in := range batch {
			length := uint64(in.length)
			p.runs = append(p.runs[:0], psi.Run{Row: in.at, Next: rows[i] + 1 - length, Len: length, Symbol: symbols[i]})
			if uint64(before[i])+1 < length {
				p.runs = p.bwt.AppendRuns(p.runs[:0], in.at, in.at+length)
			}
			for _, run := range p.runs {
				linked := (in.linked || run.Row > in.at) && run.Symbol == previous && run.Symbol != 0
				p.moved = append(p.moved, interval{in.source + run.Row - in.at, run.Next, in.height + 1, uint32(run.Len), linked})
				previous = run.Symbol
			}
		}
	}
}

// stepAddresses moves the waiting intervals by the rungs of the level below.
func (p *pusher) stepAddresses(below *ownedMap) {
	var previous uint64 // the rung of the interval before
	p.cut(p.waiting, below.rungMap, func(part interval, rung uint64) {
		var height uint64
		if rung < below.resident {
			part.at, height = below.target(rung, part.at), below.height(rung)
		} else {
			part.at, height = p.below.jump(rung, part.at)
		}
		part.height += height
		part.linked = part.linked && (previous == rung || below.areAlike(previous, rung))
		p.moved = append(p.moved, part)
		previous = rung
	})
}

// cut visits the parts of intervals that each lie in one rung of a map.
func (p *pusher) cut(intervals []interval, m *rungMap, visit func(part interval, rung uint64)) {
	var keys, rungs [lanes]uint64
	for batch := range slices.Chunk(intervals, lanes) {
		for i, in := range batch {
			keys[i] = in.at
		}
		m.find(keys[:len(batch)], rungs[:])
		for i, in := range batch {
			rung := rungs[i]
			for ; uint64(in.length) > m.rest(rung, in.at); rung++ {
				visit(in.take(m.rest(rung, in.at)), rung)
			}
			visit(in, rung)
		}
	}
}

// take removes the first rows of an interval, and returns them.
func (in *interval) take(rows uint64) interval {
	first := *in
	first.length = uint32(rows)
	*in = interval{in.source + rows, in.at + rows, in.height, in.length - uint32(rows), true}
	return first
}

// landRows sorts the moved intervals of rows into those that have arrived and those that go on.
func (p *pusher) landRows() {
	p.waiting = p.waiting[:0]
	previous := false // whether the interval before has arrived
	p.cut(p.moved, p.entry, func(part interval, rung uint64) {
		address := p.entry.target(rung, part.at)
		arrives := address < p.sizes[1]
		if arrives {
			part.at = address
		}
		p.land(part, arrives, previous)
		previous = arrives
	})
}

// landAddresses is landRows for intervals of addresses.
func (p *pusher) landAddresses() {
	p.waiting = p.waiting[:0]
	size, previous := p.sizes[p.level], false
	for _, in := range p.moved {
		if in.at < size && in.at+uint64(in.length) > size {
			p.land(in.take(size-in.at), true, previous)
			previous = true
		}
		p.land(in, in.at < size, previous)
		previous = in.at < size
	}
}

func (p *pusher) land(in interval, arrives, previousArrived bool) {
	in.linked = in.linked && arrives == previousArrived
	if arrives {
		p.arrived = append(p.arrived, in)
	} else {
		p.waiting = append(p.waiting, in)
	}
}

// appendArrived appends the arrived intervals as rungs, in the order of their sources.
func (p *pusher) appendArrived(dst []rung, bands []band) []rung {
	first, last := bands[0], bands[len(bands)-1]
	p.order = p.order[:0]
	for i, in := range p.arrived {
		p.order = append(p.order, radix.Pair{Key: in.source - first.address, Value: uint64(i)})
	}
	p.spare = slices.Grow(p.spare[:0], len(p.order))[:len(p.order)]
	p.order, p.spare = radix.SortPairs(p.order, p.spare, bits.Len64(last.address+last.length-first.address))
	for _, item := range p.order {
		in := p.arrived[item.Value]
		dst = append(dst, newRung(in.at, uint64(in.length), in.height, count(in.linked)))
	}
	return dst
}
