package frame

import (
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
	w.starts = append(w.starts, w.starts[len(w.starts)-1]+uint64(len(window)))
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
	checked       flags // by window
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
