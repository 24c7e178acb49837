package workspace

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"time"

	"github.com/gofrs/flock"
)

// Lock keeps other writers away until Release or the end of the process.
type Lock struct {
	file *flock.Flock // nil on a file system without locks
}

var errBusy = errors.New("is locked: another slcp is writing it; wait for that one to end, or stop it")

// retryInterval is the time between two tries for a lock.
const retryInterval = 50 * time.Millisecond

// acquire locks the file or folder at path, which it opens with these flags.
// It gives another holder some time to let go.
func acquire(ctx context.Context, wait time.Duration, path string, flag int) (*Lock, error) {
	deadline := time.Now().Add(wait)
	for {
		lock, err := acquireNow(path, flag)
		if !errors.Is(err, errBusy) || !time.Now().Before(deadline) {
			return lock, err
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(retryInterval):
		}
	}
}

func acquireNow(path string, flag int) (*Lock, error) {
	file := flock.New(path, flock.SetFlag(flag), flock.SetPermissions(0o666))
	ok, err := tryLock(file)
	if errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.ENOLCK) {
		return &Lock{}, nil
	}
	if err != nil {
		return nil, err
	}
	if !ok {
		return nil, errBusy
	}
	return &Lock{file}, nil
}

// Release unlocks. The lock may be nil.
func (l *Lock) Release() {
	if l != nil && l.file != nil {
		_ = l.file.Unlock() // the end of the process unlocks too
	}
}

// orphaned reports whether the last holder removed the file between its opening and its locking.
func (l *Lock) orphaned() (bool, error) {
	if l.file == nil {
		return false, nil
	}
	held, err := l.file.Stat()
	if err != nil {
		return true, err
	}
	named, err := os.Stat(l.file.Path())
	return err != nil || !os.SameFile(held, named), nil
}

func (l *Lock) warnIfNominal(label string, warn func(string)) {
	if l.file == nil {
		warn(fmt.Sprintf("the file system of %s has no locks; make sure that no other slcp writes it meanwhile", label))
	}
}

// LockShard locks the log of a shard, which it creates if need be. label names the shard,
// and warn hears of what its file system lacks.
func LockShard(ctx context.Context, wait time.Duration, log, label string, warn func(message string)) (*Lock, error) {
	lock, err := acquire(ctx, wait, log, os.O_CREATE|os.O_RDWR)
	if errors.Is(err, errBusy) {
		return nil, fmt.Errorf("%s %w", label, err)
	}
	if err != nil && ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if err != nil {
		return nil, fmt.Errorf("cannot write the shard: %w; make its folder or choose another", err)
	}
	lock.warnIfNominal(label, warn)
	warnIfUnsynced(warn, filepath.Dir(log))
	return lock, nil
}

func (w *Workspace) lock(ctx context.Context) error {
	for w.homeLock == nil {
		if err := w.mkdir(w.Home); err != nil {
			return fmt.Errorf("cannot write beside the index %s: %w; choose another place", w.Label, err)
		}
		if err := w.lockHome(ctx); err != nil {
			return err
		}
	}
	// Writers that differ in permissions may differ in home. Not every file system locks a folder.
	var err error
	if w.indexLock, err = acquire(ctx, w.LockWait, w.Index, os.O_RDONLY); errors.Is(err, errBusy) {
		return fmt.Errorf("%s %w", w.Label, err)
	}
	return ctx.Err()
}

// lockHome leaves homeLock nil if the last holder removed the lock file or its folder meanwhile.
func (w *Workspace) lockHome(ctx context.Context) error {
	path := filepath.Join(w.Home, lockName)
	lock, err := acquire(ctx, w.LockWait, path, os.O_CREATE|os.O_RDWR)
	switch {
	case errors.Is(err, fs.ErrNotExist) && !Exists(w.Home):
		return nil
	case errors.Is(err, errBusy):
		return fmt.Errorf("%s %w", w.Label, err)
	case err != nil && ctx.Err() != nil:
		return ctx.Err()
	case err != nil:
		return fmt.Errorf("cannot lock %s: %w; put the index on a file system that is writable", path, err)
	}
	if orphaned, err := lock.orphaned(); orphaned {
		lock.Release()
		return err
	}
	w.homeLock = lock
	return nil
}
