package csafile

import (
	"cmp"
	"context"
	"errors"

	"github.com/slcp/slcp/internal/csa/anchor"
	"github.com/slcp/slcp/internal/csa/ladder"
	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/sys/job"
)

// Writer builds a CSA file from the windows of a BWT. The bytes do not depend on
// the order in which they come.
type Writer struct {
	// BWT takes the windows.
	BWT *psi.Builder

	env      job.Env
	alphabet alphabet.Alphabet
	geometry job.Geometry
}

// NewWriter returns a writer for env.Threads workers. The caller defers Close.
func NewWriter(env job.Env, a alphabet.Alphabet, g job.Geometry) (*Writer, error) {
	g = cmp.Or(g, job.Standard)
	if !g.Valid() || a < alphabet.DNA || a > alphabet.Bytes {
		return nil, errors.New("a CSA needs the alphabet DNA, Protein or Bytes, and block sizes that are in range")
	}
	bwt, err := psi.NewBuilder(env, a.Size()+1, g.WindowShift)
	if err != nil {
		return nil, err
	}
	return &Writer{bwt, env, a, g}, nil
}

// Close releases the writer's scratch file.
func (w *Writer) Close() { w.BWT.Close() }

// Commit writes the file durably, given the length and the anchors of each sequence.
func (w *Writer) Commit(ctx context.Context, path string, lengths []int64, anchors []uint64) error {
	return w.write(ctx, path, csaKind, func(out *frame.Writer) {
		anchor.Write(out, w.BWT.Rows(), w.geometry.AnchorShift, lengths, anchors)
	})
}

// CommitBWT is Commit for a BWT of unknown sequences, which it finds by walking.
// It fails if the BWT is not that of any collection.
func (w *Writer) CommitBWT(ctx context.Context, path string) error {
	const bareKind = "bwt"
	if err := w.write(ctx, path, bareKind, func(*frame.Writer) {}); err != nil {
		return err
	}
	// The file is not a CSA yet, so one that a crash leaves behind is never taken for one.
	file, err := frame.Open(path, bareKind, psi.Sections, csaParams)
	if err != nil {
		return err
	}
	lengths, anchors, err := w.discover(ctx, file)
	if err = errors.Join(err, file.Close(), w.env.FS.Remove(path)); err != nil {
		return err
	}
	return w.Commit(ctx, path, lengths, anchors)
}

func (w *Writer) discover(ctx context.Context, file *frame.File) (lengths []int64, anchors []uint64, err error) {
	defer file.Recover(&err, frame.Enter())
	bwt, shift := psi.Open(file, w.alphabet.Size()+1), w.geometry.AnchorShift
	lengths, anchors, err = w.discoverByLadder(ctx, file, bwt)
	if lengths != nil || err != nil {
		return lengths, anchors, err
	}
	if err := job.NewLedger(w.env).Reserve("the CSA", file.Size(), walk.DiscoverMemory(bwt, shift)); err != nil {
		return nil, nil, err
	}
	if err := file.Load(ctx, w.env.Threads); err != nil {
		return nil, nil, err
	}
	return walk.Discover(ctx, w.env, bwt, shift)
}

// discoverByLadder returns nothing if a ladder does not pay or does not fit.
func (w *Writer) discoverByLadder(ctx context.Context, file *frame.File, bwt *psi.Vector) (lengths []int64, anchors []uint64, err error) {
	l, err := ladder.TryTransient(ctx, w.env, ladder.CSA{File: file, BWT: bwt}, file.Params[paramRuns], w.geometry)
	if l == nil {
		return nil, nil, err
	}
	defer l.Close()
	return l.Discover(ctx, w.geometry.AnchorShift)
}

func (w *Writer) write(ctx context.Context, path, kind string, rest func(*frame.Writer)) error {
	out, err := frame.Create(w.env.FS, path, kind)
	if err != nil {
		return err
	}
	defer out.Abort()
	params := [csaParams]uint64{
		paramAlphabet:    uint64(w.alphabet),
		paramWindowShift: uint64(w.geometry.WindowShift),
		paramAnchorShift: uint64(w.geometry.AnchorShift),
	}
	if params[paramRuns], err = w.BWT.Flush(ctx, out); err != nil {
		return err
	}
	rest(out)
	return out.Commit(params[:]...)
}
