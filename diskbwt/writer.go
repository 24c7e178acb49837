package diskbwt

import (
	"context"
	"os"

	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/front"
)

// Writer builds a CSA file from the windows of a BWT. The bytes do not depend on
// the order in which they come.
type Writer struct {
	// BWT takes the windows, of 1<<WindowShift rows but for the last, through
	// PutBWT(worker, window int, codes []byte, markers []uint32) error. Markers lists the
	// offsets of the window's end markers in rising order; the codes there mean nothing.
	BWT *psi.Builder

	inner csafile.Writer
}

// NewWriter returns a writer for env.Threads workers. Its scratch file is in os.TempDir
// unless env names a folder. The caller defers Close.
func NewWriter(env Env, a Alphabet, g Geometry) (*Writer, error) {
	w, err := csafile.NewWriter(front.Complete(env, os.TempDir()), a, g)
	if err != nil {
		return nil, err
	}
	return &Writer{w.BWT, *w}, nil
}

// Close releases the writer's scratch file.
func (w *Writer) Close() { w.inner.Close() }

// Commit writes the file durably, given the length and the anchors of each sequence.
func (w *Writer) Commit(ctx context.Context, path string, lengths []int64, anchors []uint64) error {
	return w.inner.Commit(ctx, path, lengths, anchors)
}

// CommitBWT is Commit for a BWT of unknown sequences, which it finds by walking.
// It fails if the BWT is not that of any collection.
func (w *Writer) CommitBWT(ctx context.Context, path string) error {
	return w.inner.CommitBWT(ctx, path)
}
