package worklog

import (
	"context"
	"math/bits"

	"github.com/slcp/slcp/internal/codec/residue"
	"github.com/slcp/slcp/internal/codec/succinct"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/mem"
)

// Grid is the sampled positions of a text: sample i is at i*Rate.
type Grid struct {
	Geometry      job.Geometry
	Symbols, Rate uint64
}

// Before returns how many samples lie below a position.
func (g Grid) Before(position uint64) uint64 { return (position + g.Rate - 1) / g.Rate }

// Window returns the numbers of the samples in a text window.
func (g Grid) Window(window int) (first, end uint64) {
	lo, hi := g.Geometry.Window(window, g.Symbols)
	return g.Before(lo), g.Before(hi)
}

// Most bounds the samples in a window.
func (g Grid) Most() uint64 {
	_, end := g.Window(0)
	return end
}

// Rows views the stored rows of a window.
func (g Grid) Rows(words []uint64) succinct.Packed {
	return succinct.Packed{Words: words, Width: uint(bits.Len64(g.Symbols))}
}

// Samples is a Log of the rows of the SA samples, by text window, until they are sorted.
// Whoever comes by the rows fills it: the LCP scan, a merge, or a walk for them alone.
type Samples struct {
	*Log
	Grid
}

// OpenSamples opens or creates the log for the CSA with that ID.
func OpenSamples(ctx context.Context, env job.Env, path string, csa uint64, g Grid) (*Samples, error) {
	windows := g.Geometry.Windows(g.Symbols)
	log, err := Open(ctx, env, path, Key{csa, uint64(windows), g.Rate}, windows)
	if err != nil {
		return nil, err
	}
	return &Samples{log, g}, nil
}

// Put records the rows of a window's samples, unless the log has them.
func (l *Samples) Put(window int, rows []uint64) error { return l.put(window, rows, 0) }

// spelled marks a note that holds the value of its window's residue, which is below it.
const spelled = 1 << 63

// PutSpelled is Put for a walk that has taken down the window's text, for the proof.
func PutSpelled(l *Samples, window int, rows []uint64, value residue.Value) error {
	return l.put(window, rows, spelled|uint64(value))
}

// Spelled returns the value of a window, if it came by PutSpelled. The log may be nil.
func Spelled(l *Samples, window int) (residue.Value, bool) {
	if l == nil || !l.Has(window) || l.Note(window)&spelled == 0 {
		return 0, false
	}
	return residue.Value(l.Note(window) &^ spelled), true
}

func (l *Samples) put(window int, rows []uint64, note uint64) error {
	if l.Has(window) {
		return nil
	}
	return l.Append(Record{Number: window, Note: note, Data: mem.Cast[byte](succinct.AppendPacked(nil, rows, l.Rows(nil).Width))})
}

// Words returns the packed rows of a finished window, in dst if it has room.
func (l *Samples) Words(dst []uint64, window int) ([]uint64, error) {
	dst = append(dst[:0], make([]uint64, l.Size(window)/8)...)
	return dst, l.Read(window, mem.Cast[byte](dst))
}
