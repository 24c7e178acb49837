package sais

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/slcp/slcp/internal/sys/machine"
	"github.com/slcp/slcp/internal/sys/mem"
)

const (
	// pickUpTo is the largest alphabet for which a vector pass for each symbol beats one scalar pass for all.
	pickUpTo = 7
	// pieceLen entries are picked from at a time, in the first-level cache.
	pieceLen = 1024
	// reloadBatch entries are reloaded behind one batch of prefetches.
	reloadBatch = 64
)

func (d *inducer) picks() bool { return machine.AVX2 && d.text.Sigma <= pickUpTo }

// writePicking is write for a small alphabet.
func (d *inducer) writePicking(p *part, entries []uint64) {
	firsts := p.firsts[:len(entries)]
	d.layout.listFirsts(firsts, entries)
	spent := p.picked[:0] // the entries that must be reloaded
	for i := 0; ; i++ {
		next := bytes.IndexByte(firsts[i:], 0)
		if next < 0 {
			break
		}
		i += next
		spent = append(spent, uint64(i))
	}
	for some := range slices.Chunk(spent, reloadBatch) {
		d.fetchContexts(entries, some)
		for _, i := range some {
			entries[i] = d.reload(entries[i], p.row+int(i)*d.step)
			firsts[i] = byte(d.layout.first(entries[i]))
		}
	}
	for c := 1; c <= d.text.Sigma; c++ {
		p.next[c] += bytes.Count(firsts, []byte{byte(c)})
	}
	done := 0
	if d.step != 0 {
		done = d.writeCodes(firsts, p.row)
	}
	d.writeRows(entries[done:], p.row+done*d.step)
}

// fetchContexts starts loading what reload reads for some of the entries.
func (d *inducer) fetchContexts(entries, indexes []uint64) {
	var positions, words [reloadBatch]uint64
	for i, index := range indexes {
		p := d.layout.position(entries[index])
		positions[i], words[i] = uint64(p), d.text.wordOf(p)
	}
	mem.Prefetch(d.text.words, words[:len(indexes)])
	d.text.fetchSequences(positions[:len(indexes)])
}

// writeCodes writes the BWT eight symbols at a time, and returns how many it wrote.
func (d *inducer) writeCodes(firsts []byte, row int) (done int) {
	const eachByte = 0x0101010101010101
	for ; done+8 <= len(firsts); done += 8 {
		codes := (binary.LittleEndian.Uint64(firsts[done:]) + pickUpTo*eachByte) & (pickUpTo * eachByte) // each less one
		if d.step > 0 {
			binary.LittleEndian.PutUint64(d.bwt[row+done:], codes)
		} else {
			binary.LittleEndian.PutUint64(d.bwt[row-done-7:], bits.ReverseBytes64(codes))
		}
	}
	return done
}

// movePicking is move for a small alphabet.
func (d *inducer) movePicking(p *part, entries []uint64) {
	firsts, room := &p.firsts, &p.picked
	d.layout.listFirsts(firsts[:], entries)
	if d.keepBelow > 1 {
		d.pool.put(&p.next[kept], room[:pick(room[:], entries, firsts[:], 1, byte(d.keepBelow-1))], func(dst, src []uint64) { copy(dst, src) })
	}
	for c := max(byte(d.keepBelow), 1); int(c) <= d.text.Sigma; c++ {
		if d.route[c] != dropped && bytes.IndexByte(firsts[:len(entries)], c) >= 0 {
			d.pool.put(&p.next[c], room[:pick(room[:], entries, firsts[:], c, c)], d.layout.stepAll)
		}
	}
}
