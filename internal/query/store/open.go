package store

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"syscall"

	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/csa/ladder"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/disk/names"
)

// ErrNoIndex is wrapped by Open's error for a path without a manifest.
var ErrNoIndex = errors.New("not a finished slcp index")

// LCP is the mapped file of one LCP kind, with a window for each text window (the plcp
// kinds, in package lcpcode) or each window of rows (sampled and dac, as succinct.Map).
type LCP struct {
	*frame.Table
	Rate uint64 // 0 unless the kind uses one
}

// SparseBound is the most symbols that a plcp-sparse lookup compares, at a rate.
func SparseBound(rate uint64) uint64 { return 4 * rate }

// MaxLCPRate is the highest LCP rate.
const MaxLCPRate = 1 << 29

// Index is an index with all its files mapped. It stays whole if the folder changes.
type Index struct {
	Manifest
	CSA     *csafile.CSA
	Ladder  *ladder.Ladder // or nil
	Samples *csafile.Samples
	Names   *names.List
	LCPs    map[Kind]LCP
	Mapped  map[Kind]*frame.File // all of the above

	// MissLadder is nil unless a ladder that would serve has been left aside for want of memory.
	// Lookups then call it, from any goroutine.
	MissLadder func()
}

// Open maps the index in a folder.
func Open(dir string) (*Index, error) {
	path := filepath.Join(dir, ManifestName)
	m, err := ReadManifest(path)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) {
		why := "it has no " + ManifestName
		if _, err := os.Stat(dir); err != nil {
			why = "there is no such folder"
		}
		return nil, fmt.Errorf("%s is %w: %s; check the path, or run slcp build to make or finish it", dir, ErrNoIndex, why)
	}
	for err == nil {
		x := &Index{Manifest: m, LCPs: map[Kind]LCP{}, Mapped: map[Kind]*frame.File{}}
		if err = x.open(dir); err == nil {
			return x, nil
		}
		err = errors.Join(err, x.Close())
		// A writer may have replaced the index between the manifest and its files.
		if newer, again := ReadManifest(path); again == nil && !maps.Equal(newer.Files, m.Files) {
			m, err = newer, nil
		}
	}
	if errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("%w; restore it from a copy or build the index again", err)
	}
	return nil, err
}

func (x *Index) open(dir string) (err error) {
	path := func(kind Kind) string { return filepath.Join(dir, FileName(kind, x.Files[kind])) }
	if x.CSA, err = csafile.Open(path(CSA)); err != nil {
		return err
	}
	x.Mapped[CSA] = x.CSA.File
	if _, ok := x.Files[Ladder]; ok {
		if x.Ladder, err = ladder.Open(path(Ladder), x.UnderLadder()); err != nil {
			return err
		}
		x.Mapped[Ladder] = x.Ladder.File()
	}
	if x.Samples, err = csafile.OpenSamples(path(Samples), x.CSA); err != nil {
		return err
	}
	x.Mapped[Samples] = x.Samples.Table.File
	if x.Names, err = names.Open(path(Names)); err != nil {
		return err
	}
	x.Mapped[Names] = x.Names.Table.File
	if x.Names.Len*x.Strands() != x.CSA.Sequences {
		return foreign(path(Names))
	}
	for _, kind := range LCPKinds {
		if _, ok := x.Files[kind]; !ok {
			continue
		}
		table, err := frame.OpenTable(path(kind), string(kind), 2)
		if err != nil {
			return err
		}
		rate := table.Params[1]
		x.LCPs[kind], x.Mapped[kind] = LCP{table, rate}, table.File
		if table.Params[0] != x.CSA.File.ID || table.Len() != x.CSA.Geometry.Windows(x.CSA.Symbols) ||
			rate > MaxLCPRate || (rate > 0) != kind.UsesRate() {
			return foreign(path(kind))
		}
	}
	for kind, file := range x.Mapped {
		if file.ID != x.Files[kind] {
			return foreign(file.Path)
		}
	}
	return nil
}

// UnderLadder returns the CSA as its ladder sees it.
func (x *Index) UnderLadder() ladder.CSA {
	return ladder.CSA{File: x.CSA.File, BWT: x.CSA.BWT, Text: x.CSA.Text}
}

func foreign(path string) error {
	return &frame.Error{Path: path, Reason: "it belongs to another index"}
}

// Strands returns how many sequences each record has.
func (m *Manifest) Strands() uint64 {
	if m.BothStrands {
		return 2
	}
	return 1
}

// Close unmaps the files.
func (x *Index) Close() (err error) {
	for _, file := range x.Mapped {
		err = errors.Join(err, file.Close())
	}
	return err
}
