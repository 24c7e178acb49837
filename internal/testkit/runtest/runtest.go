// Package runtest lets a test read a BWT that comes as runs like one that comes as codes.
package runtest

import (
	"fmt"

	"github.com/slcp/slcp/internal/csa/psi"
)

// Put takes a window as psi.Builder.PutBWT does.
type Put = func(worker, window int, codes []byte, markers []uint32) error

// Builder stands in for a psi.Builder.
type Builder struct {
	sigma   int
	put     Put
	windows []window // by worker
}

type window struct {
	codes   []byte
	markers []uint32
	filled  uint64
}

// New returns a builder that passes each whole window to put.
func New(sigma, workers int, put Put) *Builder {
	return &Builder{sigma, put, make([]window, workers)}
}

// PutBWT passes a window on.
func (b *Builder) PutBWT(worker, number int, codes []byte, markers []uint32) error {
	return b.put(worker, number, codes, markers)
}

// PutRuns checks and expands the runs of a symbol. A worker puts those of a window in order.
func (b *Builder) PutRuns(worker, number int, size uint64, symbol uint16, runs []psi.Ones) error {
	w := &b.windows[worker]
	if symbol == 0 {
		*w = window{codes: make([]byte, size)}
	}
	for i, r := range runs {
		if r.Start >= r.End || i > 0 && r.Start <= runs[i-1].End {
			return fmt.Errorf("window %d has the runs %v", number, runs)
		}
		for row := r.Start; row < r.End; row++ {
			w.codes[row] = byte(symbol - 1)
			w.filled++
			if symbol == 0 {
				w.markers = append(w.markers, row)
			}
		}
	}
	if int(symbol) < b.sigma {
		return nil
	}
	if w.filled != size {
		return fmt.Errorf("window %d has %d symbols in %d rows", number, w.filled, size)
	}
	return b.put(worker, number, w.codes, w.markers)
}
