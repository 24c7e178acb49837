package pipeline

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"

	"github.com/cespare/xxhash/v2"
	"github.com/gofrs/flock"
	"golang.org/x/sys/unix"

	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/vfs"
)

const (
	homeSuffix  = ".slcp-work"
	lockName    = "slcp.lock"
	journalName = "slcp.journal"
	stagingName = "slcp.new"
)

// Only files with these names are ever deleted.
var (
	workFile  = regexp.MustCompile(`^(slcp-[a-z0-9_-]+\.(ckpt|log)(\.part)?|` + job.ScratchPrefix + `[0-9a-f]{16})$`)
	indexFile = regexp.MustCompile(`^((csa|sa_samples|names|plcp|sampled|plcp-plain|plcp-sparse|dac)-[0-9a-f]{16}|manifest)\.slcp(\.part)?$`)
)

// workspace is the folders of a command that writes an index.
type workspace struct {
	fs    vfs.FS
	label string // the index as the user spelled it
	index string // absolute, without links
	home  string // beside the index: the lock, the journal, and a new index until it is whole
	work  string // checkpoints and scratch files; home unless the user chose a place
	locks []*flock.Flock
}

// locate finds the folders and checks that they can be made, but changes nothing.
func locate(fsys vfs.FS, index, work string) (*workspace, error) {
	if index == "" {
		return nil, errors.New("no index was named")
	}
	w := &workspace{fs: fsys, label: index}
	var err error
	if w.index, err = resolve(index); err != nil {
		return nil, fmt.Errorf("cannot write the index %s: %w", index, err)
	}
	if w.home = w.index + homeSuffix; writable(filepath.Dir(w.index)) != nil {
		w.home = filepath.Join(w.index, homeSuffix) // the index is all that the user may write
	}
	if w.work = w.home; work != "" {
		if work, err = resolve(work); err != nil {
			return nil, fmt.Errorf("cannot use the --work folder: %w", err)
		}
		w.work = filepath.Join(work, fmt.Sprintf("slcp-%016x", xxhash.Sum64String(w.index)))
	}
	return w, nil
}

// resolve returns the real path of a folder that is writable or can be made.
func resolve(dir string) (string, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return "", err
	}
	base := ""
	if _, err := os.Lstat(dir); err != nil {
		dir, base = filepath.Dir(dir), filepath.Base(dir)
	}
	if err := writable(dir); err != nil {
		return "", fmt.Errorf("%s: %w; make the folder or choose another", dir, err)
	}
	dir, err = filepath.EvalSymlinks(dir)
	return filepath.Join(dir, base), err
}

func writable(dir string) error { return unix.Access(dir+"/.", unix.W_OK|unix.X_OK) }

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// open makes the folders and takes the lock.
func (w *workspace) open() error {
	for locked := false; !locked; {
		if err := w.mkdir(w.home); err != nil {
			return fmt.Errorf("cannot write beside the index %s: %w; choose another place", w.label, err)
		}
		var err error
		if locked, err = w.lock(); err != nil {
			return err
		}
	}
	// Writers that differ in permissions may differ in home. Not every file system locks a folder.
	folder := flock.New(w.index, flock.SetFlag(os.O_RDONLY))
	if ok, err := folder.TryLock(); err == nil && !ok {
		return w.busy()
	}
	w.locks = append(w.locks, folder)
	if w.work == w.home {
		return nil
	}
	err := w.mkdir(filepath.Dir(w.work))
	if err == nil {
		err = w.mkdir(w.work)
	}
	if err != nil {
		return fmt.Errorf("cannot use the --work folder: %w; choose another", err)
	}
	return nil
}

// lock reports false if the last holder removed the lock file under it.
func (w *workspace) lock() (bool, error) {
	lock := flock.New(filepath.Join(w.home, lockName), flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
	switch ok, err := lock.TryLock(); {
	case errors.Is(err, fs.ErrNotExist) && !exists(w.home):
		return false, nil
	case err != nil:
		return false, fmt.Errorf("cannot lock %s: %w; put the index on a file system that is writable and has locks", lock.Path(), err)
	case !ok:
		return false, w.busy()
	}
	held, err := lock.Stat()
	if named, gone := os.Stat(lock.Path()); err != nil || gone != nil || !os.SameFile(held, named) {
		return false, errors.Join(err, lock.Unlock())
	}
	w.locks = append(w.locks, lock)
	return true, nil
}

func (w *workspace) busy() error {
	return fmt.Errorf("%s is locked: another slcp is writing it; wait for that one to end, or stop it", w.label)
}

func (w *workspace) mkdir(dir string) error {
	if !exists(dir) {
		if err := w.fs.Mkdir(dir); err != nil && !errors.Is(err, fs.ErrExist) {
			return err
		}
	} else if dir == filepath.Dir(w.work) && w.work != w.home {
		return nil // the user's own folder
	}
	return w.fs.SyncDir(filepath.Dir(dir))
}

// checkpoint returns the path of a work file.
func (w *workspace) checkpoint(name string) string {
	return filepath.Join(w.work, "slcp-"+name+".ckpt")
}

// log returns the path of a scan's log.
func (w *workspace) log(name string) string { return filepath.Join(w.work, "slcp-"+name+".log") }

// sweep deletes the files in a folder that match and are not to be kept.
func (w *workspace) sweep(dir string, match *regexp.Regexp, keep func(path string) bool) error {
	entries, err := os.ReadDir(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	for _, entry := range entries {
		path := filepath.Join(dir, entry.Name())
		if err == nil && match.MatchString(entry.Name()) && !entry.IsDir() && (keep == nil || !keep(path)) {
			err = w.remove(path)
		}
	}
	return err
}

func (w *workspace) remove(path string) error {
	if err := w.fs.Remove(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// discard deletes every checkpoint, and last the journal.
func (w *workspace) discard() error {
	staging := filepath.Join(w.home, stagingName)
	err := errors.Join(w.sweep(w.work, workFile, nil), w.sweep(staging, indexFile, nil), w.remove(filepath.Join(w.home, journalName+".part")))
	if err != nil {
		return err
	}
	_ = w.fs.Remove(staging) // stays if somebody has put a file there
	return w.remove(filepath.Join(w.home, journalName))
}

// close removes the folders that are empty, and unlocks.
func (w *workspace) close() {
	if len(w.locks) > 0 {
		for _, path := range []string{filepath.Join(w.home, lockName), w.work, w.home} {
			_ = w.fs.Remove(path) // what stays does no harm
		}
	}
	for _, lock := range w.locks {
		_ = lock.Unlock() // the end of the process unlocks too
	}
}
