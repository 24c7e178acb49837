package workspace

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/gofrs/flock"

	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/vfs"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// replace swaps a variable until the test ends.
func replace[T any](t *testing.T, variable *T, value T) {
	old := *variable
	*variable = value
	t.Cleanup(func() { *variable = old })
}

func locate(t *testing.T, index string) *Workspace {
	t.Helper()
	w, err := Locate(vfs.OS{}, index, "")
	must(t, err)
	return w
}

// warningsOf opens a workspace and a shard, and returns the warnings of both.
func warningsOf(t *testing.T) (warnings []string) {
	t.Helper()
	warn := func(message string) { warnings = append(warnings, message) }
	w := locate(t, filepath.Join(t.TempDir(), "index"))
	must(t, w.Open(t.Context(), warn))
	w.Close()
	if Exists(w.Home) {
		t.Errorf("%s is left", w.Home)
	}
	lock, err := LockShard(t.Context(), 0, filepath.Join(t.TempDir(), "log"), "shard", warn)
	must(t, err)
	lock.Release()
	return warnings
}

func wantTwice(t *testing.T, warnings []string, words string) {
	t.Helper()
	if len(warnings) != 2 || slices.ContainsFunc(warnings, func(w string) bool { return !strings.Contains(w, words) }) {
		t.Errorf("got %q, want two warnings with %q", warnings, words)
	}
}

func TestLackOfLocksIsAWarning(t *testing.T) {
	if warnings := warningsOf(t); warnings != nil {
		t.Errorf("an ordinary folder gives %q", warnings)
	}
	for _, errno := range []syscall.Errno{syscall.ENOSYS, syscall.EOPNOTSUPP, syscall.ENOLCK} {
		replace(t, &tryLock, func(*flock.Flock) (bool, error) { return false, errno })
		wantTwice(t, warningsOf(t), "has no locks")
	}
	replace(t, &tryLock, func(*flock.Flock) (bool, error) { return false, syscall.EIO })
	if err := locate(t, filepath.Join(t.TempDir(), "index")).Open(t.Context(), nil); err == nil {
		t.Error("an I/O error was taken for a lack of locks")
	}
}

func TestLackOfFolderSyncIsAWarning(t *testing.T) {
	replace(t, &canSyncDir, func(string) bool { return false })
	wantTwice(t, warningsOf(t), "cannot sync a folder")
}

func TestMountPointHoldsItsOwnCheckpoints(t *testing.T) {
	index, err := filepath.EvalSymlinks(t.TempDir())
	must(t, err)
	if isMountPoint(index) || !isMountPoint("/dev") {
		t.Fatalf("%s is taken for a mount point, or /dev is not", index)
	}
	beside := locate(t, index)
	replace(t, &isMountPoint, func(dir string) bool { return dir == index })
	w := locate(t, index)
	must(t, w.Open(t.Context(), nil))
	must(t, w.CheckVacant())
	w.Close()
	if filepath.Dir(w.Work) != index || filepath.Dir(beside.Work) == index {
		t.Errorf("the checkpoints are in %s, and without a mount in %s", w.Work, beside.Work)
	}

	must(t, os.Mkdir(beside.Home, 0o777))
	must(t, os.WriteFile(beside.Journal(), nil, 0o666))
	if got := locate(t, index).Home; got != beside.Home {
		t.Errorf("a build that was begun in %s goes on in %s", beside.Home, got)
	}
}

// The clock is that of synctest, so nothing really waits.
func TestALockIsAwaitedForAFewSeconds(t *testing.T) {
	lockIndex := func(ctx context.Context, path string) (release func(), err error) {
		w := locate(t, path)
		w.LockWait = job.RigOf(ctx).LockWait
		return w.Close, w.Open(ctx, nil)
	}
	lockShard := func(ctx context.Context, path string) (release func(), err error) {
		lock, err := LockShard(ctx, job.RigOf(ctx).LockWait, path, "shard", nil)
		return lock.Release, err
	}
	for _, lock := range []func(context.Context, string) (func(), error){lockIndex, lockShard} {
		path := filepath.Join(t.TempDir(), "locked")
		synctest.Test(t, func(t *testing.T) {
			release, err := lock(t.Context(), path)
			must(t, err)
			if _, err := lock(t.Context(), path); !errors.Is(err, errBusy) {
				t.Errorf("beside a live writer: %v", err)
			}
			hurried, cancel := context.WithTimeout(t.Context(), time.Second)
			defer cancel()
			if _, err := lock(hurried, path); !errors.Is(err, context.DeadlineExceeded) || strings.Contains(err.Error(), "cannot") {
				t.Errorf("stopped while waiting: %v", err)
			}
			time.AfterFunc(3*time.Second+time.Millisecond, release)
			release, err = lock(t.Context(), path)
			must(t, err)
			release()
		})
	}
}
