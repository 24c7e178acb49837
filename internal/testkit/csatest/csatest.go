// Package csatest writes CSAs from plain sorting, so that a test of a merge or a scan depends on no sorter.
//
// A collection in which each sequence comes many times in a row needs no more sorting than one copy of
// each: the copies of a suffix are neighbours, in their order. So billions of rows take a moment.
package csatest

import (
	"path/filepath"
	"slices"
	"sort"
	"testing"

	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/disk/worklog"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/naive"
)

// Repeated is a sequence that comes so many times in a row.
type Repeated struct {
	Letters []byte
	Copies  uint64
}

// Once returns one copy of each sequence.
func Once(sequences [][]byte) (list []Repeated) {
	for _, letters := range sequences {
		list = append(list, Repeated{letters, 1})
	}
	return list
}

// Model is the arrays of a collection. Its base is the collection with one copy of each sequence.
type Model struct {
	Base *naive.Arrays

	alphabet alphabet.Alphabet
	list     []Repeated
	// These end with one more entry, for the end.
	starts, baseStarts []uint64 // in the text, by sequence of the base
	rows               []uint64 // of the first copy, by row of the base
}

// Sort returns the model of a collection.
func Sort(a alphabet.Alphabet, list []Repeated) *Model {
	m := &Model{alphabet: a, list: list, starts: []uint64{0}, baseStarts: []uint64{0}, rows: []uint64{0}}
	var sequences [][]byte
	for i, r := range list {
		size := uint64(len(r.Letters)) + 1
		sequences = append(sequences, r.Letters)
		m.starts, m.baseStarts = append(m.starts, m.starts[i]+size*r.Copies), append(m.baseStarts, m.baseStarts[i]+size)
	}
	m.Base = naive.Sort(a, sequences)
	for row, sequence := range m.Base.DA {
		m.rows = append(m.rows, m.rows[row]+list[sequence].Copies)
	}
	return m
}

// Symbols returns n.
func (m *Model) Symbols() uint64 { return m.starts[len(m.list)] }

// locate returns the position in the base of which a position is a copy, which copy, and how far on its marker is.
func (m *Model) locate(position uint64) (inBase, nth, rest uint64) {
	i := sort.Search(len(m.list), func(i int) bool { return m.starts[i+1] > position })
	size := m.baseStarts[i+1] - m.baseStarts[i]
	nth, offset := (position-m.starts[i])/size, (position-m.starts[i])%size
	return m.baseStarts[i] + offset, nth, size - 1 - offset
}

// Row returns that of the suffix at a position.
func (m *Model) Row(position uint64) uint64 {
	inBase, nth, _ := m.locate(position)
	return m.rows[m.Base.ISA[inBase]] + nth
}

// PLCP returns the value at a position.
func (m *Model) PLCP(position uint64) uint64 {
	inBase, nth, rest := m.locate(position)
	if nth > 0 {
		return rest
	}
	return m.Base.PLCP[inBase]
}

// LCP returns the value in a row.
func (m *Model) LCP(row uint64) uint64 {
	i := m.baseRow(row)
	if row == m.rows[i] {
		return m.Base.LCP[i]
	}
	return m.baseStarts[m.Base.DA[i]+1] - 1 - m.Base.SA[i]
}

// BWT returns the symbol in a row: 0 for a marker, or else a code plus one.
func (m *Model) BWT(row uint64) uint16 { return m.Base.BWT[m.baseRow(row)] }

func (m *Model) baseRow(row uint64) int {
	return sort.Search(len(m.Base.BWT), func(i int) bool { return m.rows[i+1] > row })
}

// SampledRows returns the rows of the SA samples in a window of the text.
func (m *Model) SampledRows(g worklog.Grid, window int) (rows []uint64) {
	first, end := g.Window(window)
	for sample := first; sample < end; sample++ {
		rows = append(rows, m.Row(sample*g.Rate))
	}
	return rows
}

// CheckSamples fails unless a log has those rows.
func (m *Model) CheckSamples(t testing.TB, log *worklog.Samples, window int) {
	t.Helper()
	if !log.Has(window) {
		t.Fatalf("window %d has no SA samples", window)
	}
	words, err := log.Words(nil, window)
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range m.SampledRows(log.Grid, window) {
		if got := log.Rows(words).At(uint64(i)); got != want {
			t.Fatalf("SA sample %d of window %d has the row %d, want %d", i, window, got, want)
		}
	}
}

// CSA writes the file, and opens it until the end of the test.
func (m *Model) CSA(t testing.TB, g job.Geometry) *csafile.CSA {
	t.Helper()
	path := filepath.Join(t.TempDir(), "csa")
	if err := m.write(t, g, path); err != nil {
		t.Fatal(err)
	}
	csa, err := csafile.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = csa.Close() }) // only read
	return csa
}

func (m *Model) write(t testing.TB, g job.Geometry, path string) error {
	out, err := csafile.NewWriter(job.Env{FS: indextest.Unsynced{}, Dir: filepath.Dir(path), Threads: 1}, m.alphabet, g)
	if err != nil {
		return err
	}
	defer out.Close()
	for window := range g.Windows(m.Symbols()) {
		lo, hi := g.Window(window, m.Symbols())
		for symbol, runs := range m.runs(lo, hi) {
			if err := out.BWT.PutRuns(0, window, hi-lo, uint16(symbol), runs); err != nil {
				return err
			}
		}
	}
	var lengths []int64
	var anchors []uint64
	for i, r := range m.list {
		lengths = append(lengths, slices.Repeat([]int64{int64(len(r.Letters))}, int(r.Copies))...)
		for nth := range r.Copies {
			for at := m.baseStarts[i]; at < m.baseStarts[i+1]; at += 1 << g.AnchorShift {
				anchors = append(anchors, m.rows[m.Base.ISA[at]]+nth)
			}
		}
	}
	return out.Commit(t.Context(), path, lengths, anchors)
}

// runs returns those of each symbol in the rows [lo, hi).
func (m *Model) runs(lo, hi uint64) [][]psi.Ones {
	bySymbol := make([][]psi.Ones, m.alphabet.Size()+1)
	for i := m.baseRow(lo); m.rows[i] < hi; i++ {
		start, end := uint32(max(m.rows[i], lo)-lo), uint32(min(m.rows[i+1], hi)-lo)
		runs := &bySymbol[m.Base.BWT[i]]
		if last := len(*runs) - 1; last >= 0 && (*runs)[last].End == start {
			(*runs)[last].End = end
		} else {
			*runs = append(*runs, psi.Ones{Start: start, End: end})
		}
	}
	return bySymbol
}
