package lcpbuild

import (
	"fmt"

	"github.com/slcp/slcp/internal/codec/lcpcode"
	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/query/store"
)

// ReadPLCP fills dst with the values from a text position on, out of the "plcp" file that was
// built for the CSA. It maps the file for the call, so it suits long stretches.
func ReadPLCP(csa *csafile.CSA, path string, position uint64, dst []uint64) (err error) {
	if position > csa.Symbols || uint64(len(dst)) > csa.Symbols-position {
		return fmt.Errorf("%d values from position %d pass the end of a text of %d symbols", len(dst), position, csa.Symbols)
	}
	const params = 2 // the CSA's ID and the rate
	table, err := frame.OpenTable(path, string(store.PLCP), params)
	if err != nil {
		return err
	}
	defer func() { _ = table.Close() }() // only read
	defer table.Recover(&err, frame.Enter())
	g := csa.Geometry
	table.Require(table.Params[0] == csa.File.ID && table.Len() == g.Windows(csa.Symbols), "it belongs to another CSA")
	for len(dst) > 0 {
		window := int(position >> g.WindowShift)
		lo, hi := g.Window(window, csa.Symbols)
		count := min(uint64(len(dst)), hi-position)
		lcpcode.Runs(table.Window(window)).Fill(uint32(position-lo), dst[:count])
		dst, position = dst[count:], position+count
	}
	return nil
}
