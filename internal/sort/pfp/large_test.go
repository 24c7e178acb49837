package pfp

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/testkit/naive"
)

// parseCopies is Read for a text in which each sequence comes so many times in a row, with anchors in the first copy.
// It reads one copy, and multiplies the rows of the top level. All below follows from those.
func parseCopies(t *testing.T, src *Source, copies int) (*Parse, error) {
	p := newParse(src)
	t.Cleanup(p.Close)
	up, err := newParser(src, p.books, &p.progress)
	if err == nil {
		err = up.read(t.Context(), nil)
	}
	if err != nil {
		return nil, err
	}
	p.take(up.taken, src)
	p.size.symbols *= copies
	p.progress.shareOut(up.levels[:], p.size.symbols)
	top, err := up.order(t.Context())
	if err != nil {
		return nil, err
	}
	var runs []run
	for _, r := range top.runs.items {
		runs = append(runs, slices.Repeat([]run{{r.symbol, uint32(copies)}}, int(r.length))...)
	}
	for i := range top.rows.items {
		top.rows.items[i] *= uint64(copies)
	}
	if err := errors.Join(top.runs.resize(0), top.runs.append(runs), p.descend(t.Context(), up, top, levels-1)); err != nil {
		return nil, err
	}
	return p, p.makeRoom(src)
}

// Rows pass 2^32 at every level, and so do runs, strips and the rows of one node.
func TestAParsePast32Bits(t *testing.T) {
	const copies = 3<<29 + 1
	c := naive.PangenomeChunk(rand.New(rand.NewPCG(1, 17)), 600, 12)
	c.Sequences = append(c.Sequences, slices.Repeat([][]byte{bytes.Repeat([]byte{4}, 300), nil}, 4)...)
	src := source(c)
	src.AnchorShift, src.WindowShift = 6, 31
	want := c.Sort(src.AnchorShift)
	p, err := parseCopies(t, &src, copies)
	if err != nil {
		t.Fatal(err)
	}
	var rows atomic.Int64
	anchors, err := p.Sort(t.Context(), func(_, window int, _ uint64, symbol uint16, runs []psi.Ones) error {
		for _, r := range runs {
			lo, hi := window<<src.WindowShift+int(r.Start), window<<src.WindowShift+int(r.End)
			rows.Add(int64(hi - lo))
			if slices.ContainsFunc(want.BWT[lo/copies:(hi-1)/copies+1], func(code int) bool { return code+1 != int(symbol) }) {
				return fmt.Errorf("the rows from %d to %d do not all have the symbol %d", lo, hi, symbol)
			}
		}
		return nil
	}, nil, func(int64) {})
	if err != nil || rows.Load() != int64(len(want.BWT))*copies {
		t.Fatalf("%d rows were put (%v)", rows.Load(), err)
	}
	if !slices.EqualFunc(anchors, want.Anchors, func(got, once uint64) bool { return got == once*copies }) {
		t.Errorf("the anchors are %v, want %d times %v", anchors, copies, want.Anchors)
	}
}

// Such nodes are too small for the test above, where every node is listed.
func TestPlainNodesMayLengthenARunPast32Bits(t *testing.T) {
	const symbol, letters = 2, 7
	w := newWriter(make([]run, 4), 0)
	w.add(symbol, math.MaxUint32-1)
	w.addPlain([]item{{key: symbol, site: siteOf(0, 1)}, {key: symbol, site: siteOf(1, 5)}}, letters)
	if got, want := w.end(), []run{{symbol, math.MaxUint32}, {symbol, 5}}; !slices.Equal(got, want) {
		t.Errorf("the runs are %v, want %v", got, want)
	}
}

func TestANodeMayOccurMoreOftenThanAnEdgeCanCount(t *testing.T) {
	c := naive.Chunk{Sigma: 5, Sequences: slices.Repeat([][]byte{{0, 1}}, 1<<countBits)}
	check(t, "copies", c, source(c))
}

// noCopies is a Copier of empty windows.
type noCopies struct{}

func (noCopies) KeepIn(io.ReaderAt)                 {}
func (noCopies) Place(int, uint64, []uint64, int64) {}

func (noCopies) Copy(dst []uint64, _ int, _ func() error) ([]uint64, error) { return dst, nil }

func TestReceiptsKeepRowsPast32Bits(t *testing.T) {
	const window, windows = 1 << 31, 5
	src := Source{Threads: 1, Memory: 1 << 24, Checkpoints: checkpoints(t, 0)}
	reopen := func() *Parse {
		p := newParse(&src)
		t.Cleanup(p.Close)
		p.size.symbols, p.nodes = windows*window, &sorter{arena: newArray[uint64](p.books)}
		p.windows = &windower{size: window, rows: windows * window, grouped: make([]*array[psi.Ones], 1)}
		if err := p.openFinished(t.Context(), noCopies{}); err != nil {
			t.Fatal(err)
		}
		return p
	}
	p, want := reopen(), []uint64{4*window + 1, 7, 2*window + 3, window, 3 * window}
	for i := range windows {
		if err := errors.Join(p.windows.finished.keep(0, i, window, nil), p.receipt(want, i*window, (i+1)*window)); err != nil {
			t.Fatal(err)
		}
	}
	if err := p.windows.finished.close(); err != nil {
		t.Fatal(err)
	}
	p, got := reopen(), make([]uint64, len(want))
	if err := errors.Join(p.replay(t.Context(), got), p.windows.finished.close()); err != nil || !slices.Equal(got, want) || p.windows.next != p.windows.rows {
		t.Errorf("%d rows are finished, with the anchors %v, want %v (%v)", p.windows.next, got, want, err)
	}
}
