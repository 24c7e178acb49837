package pipeline

import (
	"context"
	"path/filepath"

	"github.com/slcp/slcp/internal/codec/digest"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/disk/names"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/sys/job"
)

// text is what an index holds of its collection besides the CSA.
type text struct {
	BothStrands bool
	Digest      digest.Digest
	Names       uint64 // the ID of their file
}

// existing is a finished index that a command starts from.
type existing struct {
	dir      string
	manifest store.Manifest
	csa      part
	alphabet alphabet.Alphabet
	geometry job.Geometry
	shape    shape
}

func openExisting(dir string) (*existing, error) {
	x, err := store.Open(dir)
	if err != nil {
		return nil, err
	}
	e := &existing{dir: dir, manifest: x.Manifest, csa: describe(x.CSA, 0), alphabet: x.CSA.Alphabet, geometry: x.CSA.Geometry}
	e.shape = shape{SARate: x.Samples.Rate, Kinds: kindsWhere(func(kind store.Kind) bool { return x.LCPs[kind].Table != nil })}
	for _, lcp := range x.LCPs {
		e.shape.LCPRate = max(e.shape.LCPRate, lcp.Rate)
	}
	return e, x.Close()
}

func (e *existing) path(kind store.Kind) string {
	return filepath.Join(e.dir, store.FileName(kind, e.manifest.Files[kind]))
}

func (e *existing) text() text {
	return text{e.manifest.BothStrands, e.manifest.Digest, e.manifest.Files[store.Names]}
}

// copyNames appends the index's names to out.
func (e *existing) copyNames(ctx context.Context, out *names.Writer) error {
	return withNames(e.path(store.Names), func(list *names.List) error { return out.AddAll(ctx, list) })
}

// writeNames makes the checkpoint of the names, and returns its ID.
func (r *run) writeNames(fill func(*names.Writer) error) (uint64, error) {
	path := r.checkpoint(string(store.Names))
	out, err := names.Create(r.fs, path)
	if err != nil {
		return 0, err
	}
	defer out.Abort()
	if err := fill(out); err != nil {
		return 0, err
	}
	if err := out.Commit(); err != nil {
		return 0, err
	}
	return frame.ReadID(path)
}

func withNames(path string, use func(*names.List) error) error {
	list, err := names.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = list.Table.Close() }() // only read
	return use(list)
}
