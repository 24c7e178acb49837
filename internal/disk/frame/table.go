package frame

import (
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/vfs"
)

// TableWriter streams a file that is a list of windows, each some words long.
type TableWriter struct {
	*Writer
	starts []uint64
}

// CreateTable is Create for a table.
func CreateTable(fs vfs.FS, path, kind string) (*TableWriter, error) {
	w, err := Create(fs, path, kind)
	if err != nil {
		return nil, err
	}
	w.Section()
	return &TableWriter{w, []uint64{0}}, nil
}

// Append adds the next window.
func (w *TableWriter) Append(window []uint64) error {
	w.Write(window)
	return w.EndWindow()
}

// EndWindow makes a window of what has been written since the last.
func (w *TableWriter) EndWindow() error {
	w.starts = append(w.starts, w.sections[len(w.sections)-1]/8)
	return w.Err()
}

// Commit is Writer.Commit for a table.
func (w *TableWriter) Commit(params ...uint64) error {
	w.Section()
	w.Write(w.starts)
	return w.Writer.Commit(params...)
}

// Table is a mapped list of windows.
type Table struct {
	*File
	words, starts Section
	checked       flags   // by window
	ration        *ration // nil if all of it may be resident
}

// OpenTable is Open for a table.
func OpenTable(path, kind string, params int) (*Table, error) {
	f, err := Open(path, kind, 2, params)
	if err != nil {
		return nil, err
	}
	t := &Table{File: f, words: f.Section(0), starts: f.Section(1)}
	t.checked = newFlags(t.starts.Len())
	return t, nil
}

// Len returns the number of windows.
func (t *Table) Len() int { return int(t.starts.Len()) - 1 }

// Window returns the i-th window, checked.
func (t *Table) Window(i int) []uint64 {
	if !t.checked.has(uint64(i)) {
		bounds := t.starts.Words(uint64(i), uint64(i)+2)
		t.words.Words(bounds[0], bounds[1])
		t.checked.add(uint64(i))
	}
	lo, hi := t.starts.Unchecked[i], t.starts.Unchecked[i+1]
	return t.words.Unchecked[lo:hi:hi]
}

// WindowStart returns the number of a window's first word, for Prefetch.
func WindowStart(t *Table, i int) uint64 { return t.starts.Unchecked[i] }

// Prefetch starts loading some words. A number out of range is harmless.
func Prefetch(t *Table, words []uint64) { mem.Prefetch(t.words.Unchecked, words) }

// WindowPart returns the words [lo, hi) of the i-th window, and checks no others.
func WindowPart(t *Table, i int, lo, hi uint64) []uint64 {
	bounds := t.read(&t.starts, uint64(i), uint64(i)+2)
	t.Require(lo <= hi && bounds[0] <= bounds[1] && hi <= bounds[1]-bounds[0], "an offset points outside its window")
	return t.read(&t.words, bounds[0]+lo, bounds[0]+hi)
}

func (t *Table) read(s *Section, lo, hi uint64) []uint64 {
	if t.ration != nil && lo < hi && hi <= s.Len() {
		t.ration.touch(s, lo, hi)
	}
	return s.Words(lo, hi)
}
