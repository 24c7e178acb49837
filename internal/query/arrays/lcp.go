package arrays

import (
	"github.com/slcp/slcp/internal/codec/lcpcode"
	"github.com/slcp/slcp/internal/csa/ladder"
	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/query/store"
)

// LCPReader answers through one of the five LCP kinds (Sirén 2010, Table 1 and section 5).
//
// The plcp kinds are in text order, so LCP[row] is PLCP[SA[row]]. plcp-sparse only bounds
// most values, and suffixes are compared through the CSA between the bounds. sampled
// and dac are in row order, so PLCP[i] is LCP[ISA[i]]; a row without a sample takes
// k steps of Ψ to one that has, and its value is that sample plus k.
//
// It is safe for concurrent use, with a Cursor each. On damage it panics as package frame describes.
type LCPReader interface {
	// LCP replaces each row by its LCP value.
	LCP(c *Cursor, rows []uint64)
	// PLCP replaces each text position by its PLCP value.
	PLCP(c *Cursor, positions []uint64)
	// Fill sets dst to the PLCP values of a span, which has Rows and Before if Costs().Walks.
	Fill(c *Cursor, dst []uint64, s *Span)
	Costs() Costs
}

// Costs is what a caller needs to plan its reading.
type Costs struct {
	File    *frame.Table
	Steps   uint64        // about how many steps of Ψ an LCP lookup takes; 0 only for dac
	Locates bool          // an LCP lookup is one of SA first
	Walks   bool          // Fill needs the text walked
	Random  []*frame.File // what Fill reads all over
}

// The kinds, fastest first, for each use.
var (
	ForLCP  = []store.Kind{store.DAC, store.Sampled, store.PLCPPlain, store.PLCP, store.PLCPSparse}
	ForPLCP = []store.Kind{store.PLCPPlain, store.PLCP, store.DAC, store.Sampled, store.PLCPSparse}
)

// fastestForLCP is ForLCP for an index. With a ladder, the way through SA can beat the samples.
func fastestForLCP(x *store.Index) []store.Kind {
	if sampled, ok := x.LCPs[store.Sampled]; ok && climbs(x) && x.Ladder.Shape.Steps() < sampled.Rate/2 {
		return []store.Kind{store.DAC, store.PLCPPlain, store.PLCP, store.Sampled, store.PLCPSparse}
	}
	return ForLCP
}

// FirstLCPReader returns an LCPReader for the first of the kinds that the index has, or nil.
func FirstLCPReader(x *store.Index, kinds ...store.Kind) LCPReader {
	for _, kind := range kinds {
		table, ok := x.LCPs[kind]
		if !ok {
			continue
		}
		f := lcpFile{x, table, x.CSA.Geometry.WindowShift}
		switch kind {
		case store.PLCP:
			return &byPosition[lcpcode.Runs]{f, prefetchRuns}
		case store.PLCPPlain:
			return &byPosition[lcpcode.Plain]{lcpFile: f}
		case store.PLCPSparse:
			return &sparse{f}
		default:
			return &byRow{f}
		}
	}
	return nil
}

// batchLen is how many lookups a Cursor holds: enough to keep the lanes full for most of a batch.
const batchLen = 16 * walk.Lanes

// CursorMemory bounds what a Cursor holds.
const CursorMemory = 768 << 10

// Cursor is one goroutine's scratch space. Its zero value is ready.
type Cursor struct {
	Chaser               walk.Chaser
	ladder               *ladder.Cursor // made when first needed
	saved, alone, lost   []uint64       // by a lookup of SA or ISA
	ranges               []psi.Range
	parties              ladder.RangeCursor
	rows, positions, far []uint64
	offsets              []int
	pairs                []walk.Pair
}

// lcpFile is the table of one kind.
type lcpFile struct {
	x     *store.Index
	table store.LCP
	shift uint
}

// window returns the words that cover a row or position, and its offset in them.
func (f *lcpFile) window(i uint64) ([]uint64, uint32) {
	return f.table.Window(int(i >> f.shift)), uint32(i & lowBits(f.shift))
}

// fillDown gives each missing value of dst the one after it, plus one.
func fillDown(dst []uint64, missing uint64) {
	next := dst[len(dst)-1]
	for i := len(dst) - 2; i >= 0; i-- {
		next++
		if dst[i] != missing {
			next = dst[i]
		}
		dst[i] = next
	}
}
