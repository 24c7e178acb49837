package pipeline

import (
	"context"
	"path/filepath"

	"github.com/slcp/slcp/internal/build/journal"
	"github.com/slcp/slcp/internal/build/plan"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/disk/names"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/sys/job"
)

// existing is a finished index that a command starts from.
type existing struct {
	dir      string
	manifest store.Manifest
	csa      journal.Part
	alphabet alphabet.Alphabet
	geometry job.Geometry
	shape    plan.Shape
}

func openExisting(dir string) (*existing, error) {
	x, err := store.Open(dir)
	if err != nil {
		return nil, err
	}
	e := &existing{dir: dir, manifest: x.Manifest, csa: journal.Describe(x.CSA, 0), alphabet: x.CSA.Alphabet, geometry: x.CSA.Geometry}
	e.shape = plan.Shape{SARate: x.Samples.Rate, Kinds: []store.Kind{}, Ladder: x.Ladder != nil, RefusesLadder: x.RefusesLadder, Origins: x.Rates}
	for _, kind := range store.LCPKinds {
		if lcp, ok := x.LCPs[kind]; ok {
			e.shape.Kinds = append(e.shape.Kinds, kind)
			e.shape.LCPRate = max(e.shape.LCPRate, lcp.Rate)
		}
	}
	return e, x.Close()
}

func (e *existing) path(kind store.Kind) string {
	return filepath.Join(e.dir, store.FileName(kind, e.manifest.Files[kind]))
}

func (e *existing) records() uint64 { return e.csa.Hi / e.manifest.Strands() }

func (e *existing) text() journal.Text {
	return journal.Text{BothStrands: e.manifest.BothStrands, Digest: e.manifest.Digest, Names: e.manifest.Files[store.Names]}
}

// copyNames appends the index's names to out.
func (e *existing) copyNames(ctx context.Context, out *names.Writer) error {
	list, err := names.Open(e.path(store.Names))
	if err != nil {
		return err
	}
	defer func() { _ = list.Table.Close() }() // only read
	return out.AddAll(ctx, list)
}

// namesPath returns the checkpoint of the names.
func (r *run) namesPath() string { return r.space.Checkpoint(string(store.Names)) }

// commitNames finishes the file at namesPath, and returns its ID.
func (r *run) commitNames(out *names.Writer) (uint64, error) {
	if err := out.Commit(); err != nil {
		return 0, err
	}
	return frame.ReadID(r.namesPath())
}
