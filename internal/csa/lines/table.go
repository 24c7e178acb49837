package lines

import (
	"context"
	"encoding/binary"
	"math/bits"

	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/mem"
)

const (
	lineRows    = 64
	lineWords   = 4
	patchWords  = 5
	windowBytes = 128
	// bases is the number of common letters, whose codes are their symbols less one.
	bases = 4
	// unknown is the code of N.
	unknown = bases
	letters = bases + 1
	marker  = 0 // its symbol
)

// A line is 64 rows of the BWT, in half a cache line. A rare row has the code 0 in it.
type line struct {
	low, high uint64 // the two bits of each row's code
	// Five counts of three bytes, from the start of the window: of each base, and of the heads.
	// A patched line has the number of its patch in place of the last. Then come the flags.
	counts [16]byte
}

const (
	headCount = bases
	flagsAt   = 15

	// flipFirst corrects the first bit of heads, which has no row before it to compare with.
	flipFirst = 1
	patched   = 2
	// The other six bits count the rows before the line that are in the run of its first, as far as they can.
	joinedShift = 2
	mostJoined  = 63
)

func (l *line) count(which uint64) uint64 {
	return uint64(binary.LittleEndian.Uint32(l.counts[3*which:])) % (1 << 24)
}

func (l *line) isPatched() bool { return l.counts[flagsAt]&patched != 0 }

// base returns the code of a row.
func (l *line) base(bit uint64) uint64 { return l.low>>(bit%64)&1 | l.high>>(bit%64)&1<<1 }

// holding returns the rows that have a base, or are rare if it is the first.
func (l *line) holding(base uint64) uint64 { return (l.low ^ (base&1 - 1)) & (l.high ^ (base>>1 - 1)) }

// changes returns the rows whose code is not that of the row before.
func (l *line) changes() uint64 { return (l.low ^ l.low<<1) | (l.high ^ l.high<<1) }

// heads is for a line without a patch.
func (l *line) heads() uint64 { return l.changes() ^ uint64(l.counts[flagsAt]&flipFirst) }

// slot returns where the value of a row is. The heads are those of its line, and the first of them has the given slot.
func (l *line) slot(heads, first, bit uint64) uint64 {
	upTo := heads << (^bit % 64)
	before := uint64(bits.LeadingZeros64(upTo))
	if upTo == 0 {
		before = bit + uint64(l.counts[flagsAt]>>joinedShift)
	}
	if before == 0 {
		before = first + onesBelow(heads, bit)
	}
	return before
}

// A patch completes a line that has rare rows.
type patch struct {
	rare     uint64 // the rows with N or a marker, and those past the end
	unknowns uint64 // the rows with N
	heads    uint64
	line     uint32 // within the window
	// The counts from the start of the window.
	unknownsBefore, headsBefore uint32
}

// A window is the lines of one window of rows.
type window struct {
	next    [letters]uint64 // LF of its first row with each letter
	values  uint64          // where those of its runs start
	runs    uint64
	patches []patch
	// gaps has for each letter the row after its last one in an earlier window, or 0.
	gaps       [letters]uint64
	firstPatch uint64 // among the table's
}

// CSA is the parts of one that a table is made from.
type CSA struct {
	File     *frame.File
	BWT      *psi.Vector
	Runs     uint64
	Geometry job.Geometry
}

// Table is the lines of a BWT, and the value of each run.
type Table struct {
	lines    []line
	windows  []window
	values   []Value  // by run, after one for each value that is not minimal
	sources  []uint32 // for every sourceRows rows that start with a letter, the line that LF leads to the first from
	patches  []patch
	file     *frame.File
	geometry job.Geometry
	rows     uint64
	starts   [letters + 1]uint64 // the first row that starts with each letter, and the end
	limit    uint64              // the cap
	bursts   bool                // whether it is as large as burstFrom
	exact    bool                // whether the lines are checked to be the CSA's BWT, as a proof needs
}

// Suits reports whether a BWT has the letters of DNA, and lines that 32 bits can number.
func Suits(bwt *psi.Vector) bool { return bwt.Symbols() == 1+letters && bwt.Rows()/lineRows < 1<<32 }

func (c CSA) lines() uint64 { return (c.BWT.Rows() + lineRows - 1) / lineRows }

// mostPatches counts a line for each marker, the last line, and the lines that the runs of N can touch.
func (c CSA) mostPatches() uint64 {
	const symbol, runsInBlock = 1 + unknown, 17
	unknowns := c.BWT.Rows() - c.BWT.C(symbol)
	touched := min(unknowns, unknowns/lineRows+2*runsInBlock*c.BWT.Blocks(symbol))
	return min(c.BWT.C(1)+1+touched, c.lines())
}

func (c CSA) sourceBytes() uint64 { return 4 * (c.BWT.Rows()/sourceRows + 1) }

// linesMemory bounds the lines, their patches and their windows.
func (c CSA) linesMemory() int64 {
	windows := uint64(c.Geometry.Windows(c.BWT.Rows()))
	return int64(8*lineWords*c.lines() + 8*patchWords*c.mostPatches() + windows*(windowBytes+2*valueGroup))
}

// Memory bounds what the table of a CSA holds.
func (c CSA) Memory() int64 { return c.linesMemory() + int64(c.Runs+c.sourceBytes()) }

// PassMemory is what New holds besides, before it has made the directory.
func (c CSA) PassMemory() int64 { return max(2*8*int64(c.lines())-int64(c.sourceBytes()), 0) }

// WorkerMemory bounds what New holds for each thread.
func (c CSA) WorkerMemory() int64 { return 3<<c.Geometry.WindowShift + 16<<10 }

// New makes the table, with a cap of up to MaxCap. It reports so many symbols of progress. It reads
// the CSA in order, and evicts what it has read. On damage it panics as package frame describes.
func New(ctx context.Context, env job.Env, csa CSA, limit, symbols uint64) (*Table, error) {
	t := newTable(csa)
	t.limit, t.bursts, t.exact = limit, csa.Memory() >= burstFrom, true
	made := false
	defer func() {
		if !made {
			t.Close()
		}
	}()
	if err := t.load(ctx, env.Threads, csa); err != nil {
		return nil, err
	}
	if err := t.findValues(ctx, env, symbols); err != nil {
		return nil, err
	}
	if err := t.listSources(ctx, env.Threads); err != nil {
		return nil, err
	}
	made = true
	return t, nil
}

// newTable returns one that is still to be loaded.
func newTable(csa CSA) *Table {
	t := &Table{file: csa.File, geometry: csa.Geometry, rows: csa.BWT.Rows()}
	for i := range t.starts {
		t.starts[i] = csa.BWT.C(uint16(1 + i))
	}
	return t
}

// Close frees the table, which may be nil.
func (t *Table) Close() {
	if t != nil {
		mem.Free(t.lines)
		mem.Free(t.values)
		mem.Free(t.patches)
		mem.Free(t.sources)
		*t = Table{}
	}
}

func (t *Table) windowOf(row uint64) *window { return &t.windows[row>>(t.geometry.WindowShift%64)] }

// patchWord returns the first word of a row's patch among those of all patches. Its line must have one.
func (t *Table) patchWord(row uint64) uint64 {
	return (t.windowOf(row).firstPatch + t.lines[row/lineRows].count(headCount)) * patchWords
}

// linesOf returns the lines of a window, and the number of the first.
func (t *Table) linesOf(window int) (lines []line, first uint64) {
	lo, hi := t.geometry.Window(window, t.rows)
	return t.lines[lo/lineRows : (hi+lineRows-1)/lineRows], lo / lineRows
}

// onesBelow counts the ones of a word below a bit.
func onesBelow(word, bit uint64) uint64 { return uint64(bits.OnesCount64(word & (1<<(bit%64) - 1))) }
