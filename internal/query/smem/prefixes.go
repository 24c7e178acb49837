package smem

import (
	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/query/prefix"
)

// lettersPerPrefix is how many letters of queries repay one entry of the table.
const lettersPerPrefix = 32

// prefixes gives walks their first steps.
type prefixes struct {
	prefix.Table
	all uint64 // the number of rows of the empty string
}

// start gives an empty walk its rows, and reports whether it could take the first steps too.
func (p *prefixes) start(w *walk, codes []byte, minCount uint64) bool {
	w.rows = psi.Range{Lo: 0, Hi: p.all}
	step := w.way.step()
	if p.Length == 0 || (w.limit-w.at)*step < p.Length {
		return false
	}
	entry := 0
	for i := range p.Length {
		code := codes[w.way.next(w.at+i*step)]
		if code == alphabet.N {
			return false
		}
		entry |= int(w.way.symbol(code)-1) << (2 * i)
	}
	if p.Rows[entry].Len() < minCount {
		return false
	}
	w.rows, w.at = p.Rows[entry], w.at+p.Length*step
	return true
}
