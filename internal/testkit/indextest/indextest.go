// Package indextest builds small indexes for tests, with blocks so small that a kilobyte
// takes the paths of a gigabyte.
package indextest

import (
	"bytes"
	"context"
	"path/filepath"
	"testing"

	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/vfs"
	"github.com/slcp/slcp/internal/testkit/naive"
	"github.com/slcp/slcp/pipeline"
)

// Tiny is the geometry of the indexes.
var Tiny = job.Geometry{WindowShift: 7, AnchorShift: 3}

// Unsynced is the real file system without the wait for the disk.
type Unsynced struct{ vfs.OS }

type unsyncedFile struct{ vfs.File }

// Open implements vfs.FS.
func (u Unsynced) Open(path string, flag int) (vfs.File, error) {
	file, err := u.OS.Open(path, flag)
	if err != nil {
		return nil, err
	}
	return unsyncedFile{file}, nil
}

// SyncDir implements vfs.FS.
func (Unsynced) SyncDir(string) error { return nil }

func (unsyncedFile) Sync() error { return nil }

// Context makes package pipeline use a geometry, and count only data against the budget.
func Context(t testing.TB, g job.Geometry) context.Context {
	return job.WithRig(t.Context(), job.Rig{FS: Unsynced{}, Geometry: g})
}

// Build indexes a collection in the Tiny geometry and returns the folder. Its records
// are named as naive.File names them.
func Build(t testing.TB, c naive.Collection, o pipeline.Options) string {
	t.Helper()
	return BuildIn(Context(t, Tiny), t, c, o)
}

// BuildIn is Build under any context.
func BuildIn(ctx context.Context, t testing.TB, c naive.Collection, o pipeline.Options) string {
	t.Helper()
	o.Alphabet, o.Stdin = c.Alphabet.String(), bytes.NewReader(naive.File(c.Alphabet, c.Sequences, 0))
	if c.Alphabet == alphabet.Bytes {
		o.Format = "lines"
	}
	dir := filepath.Join(t.TempDir(), "index")
	if _, err := pipeline.Build(ctx, dir, []string{"-"}, o); err != nil {
		t.Fatalf("building %s: %v", c.Name, err)
	}
	return dir
}
