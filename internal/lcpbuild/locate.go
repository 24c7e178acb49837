package lcpbuild

import (
	"cmp"
	"slices"
	"sync"

	"github.com/slcp/slcp/internal/csa/csafile"
)

// locator finds the text position of a row without SA samples, by walking to an anchor.
// Only the longest matches need it, so its table is made on first use.
type locator struct {
	csa     *csafile.CSA
	stride  uint64 // it knows the anchor of every stride-th piece
	anchors func() []anchor
}

type anchor struct{ row, piece uint64 }

const anchorBytes = 16

func newLocator(csa *csafile.CSA, memory int64) *locator {
	l := &locator{csa: csa, stride: csa.Text.Len()/uint64(max(memory/anchorBytes, 1)) + 1}
	l.anchors = sync.OnceValue(func() []anchor {
		anchors := make([]anchor, 0, l.memory()/anchorBytes)
		for piece := uint64(0); piece < csa.Text.Len(); piece += l.stride {
			anchors = append(anchors, anchor{csa.Text.Row(piece), piece})
		}
		slices.SortFunc(anchors, func(a, b anchor) int { return cmp.Compare(a.row, b.row) })
		return anchors
	})
	return l
}

func (l *locator) memory() int64 { return int64(l.csa.Text.Len()/l.stride+1) * anchorBytes }

// reach bounds the steps to a known anchor.
func (l *locator) reach() uint64 { return l.stride << l.csa.Geometry.AnchorShift }

func (l *locator) position(row uint64) uint64 {
	anchors, rows, n := l.anchors(), []uint64{row}, l.csa.Symbols
	var unused [1]uint16
	for steps := uint64(0); ; steps++ {
		if i, ok := slices.BinarySearchFunc(anchors, rows[0], func(a anchor, row uint64) int { return cmp.Compare(a.row, row) }); ok {
			return (l.csa.Text.Piece(anchors[i].piece).Start + n - steps) % n // the last positions walk round to the first
		}
		l.csa.File.Require(steps < l.reach(), "Ψ does not lead to an anchor")
		l.csa.BWT.Psi(rows, rows, unused[:], unused[:])
	}
}
