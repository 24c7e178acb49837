// Package workspace is the folders of a command that writes an index: where the journal and
// the checkpoints lie, the lock on them, and the renaming that publishes the result.
// It deletes only files with names of its own.
package workspace

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/cespare/xxhash/v2"
	"golang.org/x/sys/unix"

	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/sys/vfs"
)

const (
	homeSuffix  = ".slcp-work"
	lockName    = "slcp.lock"
	journalName = "slcp.journal"
	stagingName = "slcp.new"
)

// Workspace is the folders for one index.
type Workspace struct {
	LockWait time.Duration // how long Open gives another writer to let go

	FS    vfs.FS
	Label string // the index as the user spelled it
	Index string // absolute, without links
	Home  string // the lock, the journal, and a new index until it is whole
	Work  string // checkpoints and scratch files; Home unless the user chose a place

	homeLock, indexLock *Lock
	removing            sync.WaitGroup
}

// Locate finds the folders and checks that they can be made, but changes nothing.
func Locate(fsys vfs.FS, index, work string) (*Workspace, error) {
	if index == "" {
		return nil, errors.New("no index was named")
	}
	w := &Workspace{FS: fsys, Label: index}
	var err error
	if w.Index, err = resolve(index); err != nil {
		return nil, fmt.Errorf("cannot write the index %s: %w", index, err)
	}
	w.Home = homeOf(w.Index)
	w.Work = w.Home
	if work != "" {
		if work, err = resolve(work); err != nil {
			return nil, fmt.Errorf("cannot use the --work folder: %w", err)
		}
		w.Work = filepath.Join(work, fmt.Sprintf("slcp-%016x", xxhash.Sum64String(w.Index)))
	}
	return w, nil
}

// homeOf returns a folder beside the index. It is inside if the index is all that the user may
// write, or is a mount point, whose parent may be a container's small and fleeting disk.
func homeOf(index string) string {
	beside, parent := index+homeSuffix, filepath.Dir(index)
	begunBeside := Exists(filepath.Join(beside, journalName))
	if writable(parent) != nil || isMountPoint(index) && !begunBeside {
		return filepath.Join(index, homeSuffix)
	}
	return beside
}

// resolve returns the real path of a folder that is writable or can be made.
func resolve(dir string) (string, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return "", err
	}
	base := ""
	if !Exists(dir) {
		dir, base = filepath.Dir(dir), filepath.Base(dir)
	}
	if err := writable(dir); err != nil {
		return "", fmt.Errorf("%s: %w; make the folder or choose another", dir, err)
	}
	dir, err = filepath.EvalSymlinks(dir)
	return filepath.Join(dir, base), err
}

func writable(dir string) error { return unix.Access(dir+"/.", unix.W_OK|unix.X_OK) }

// IsIndex reports whether a path leads to the folder of the index.
func (w *Workspace) IsIndex(path string) bool {
	own, errOwn := os.Stat(w.Index)
	other, errOther := os.Stat(path)
	return errOwn == nil && errOther == nil && os.SameFile(own, other)
}

// Exists reports whether anything has that path.
func Exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// Open makes the folders and takes the lock. warn hears of what their file system lacks.
// The caller calls Close even if Open fails.
func (w *Workspace) Open(ctx context.Context, warn func(message string)) error {
	if err := w.lock(ctx); err != nil {
		return err
	}
	if w.Work != w.Home {
		err := w.mkdir(filepath.Dir(w.Work))
		if err == nil {
			err = w.mkdir(w.Work)
		}
		if err != nil {
			return fmt.Errorf("cannot use the --work folder: %w; choose another", err)
		}
	}
	w.homeLock.warnIfNominal(w.Label, warn)
	warnIfUnsynced(warn, slices.Compact([]string{w.Home, w.Work})...)
	return nil
}

// Close removes the folders that are empty, and unlocks.
func (w *Workspace) Close() {
	w.removing.Wait()
	if w.homeLock == nil {
		return
	}
	if w.Work != w.Home {
		w.removeFolder(w.Work)
	}
	_ = w.FS.Remove(filepath.Join(w.Home, lockName)) // one that stays does no harm
	w.homeLock.Release()                             // NFS keeps the file in the folder until it is closed
	w.removeFolder(w.Home)
	w.indexLock.Release()
}

func (w *Workspace) mkdir(dir string) error {
	if !Exists(dir) {
		if err := w.FS.Mkdir(dir); err != nil && !errors.Is(err, fs.ErrExist) {
			return err
		}
	} else if dir == filepath.Dir(w.Work) && w.Work != w.Home {
		return nil // the user's own folder
	}
	return w.FS.SyncDir(filepath.Dir(dir))
}

// Journal returns the path of the journal.
func (w *Workspace) Journal() string { return filepath.Join(w.Home, journalName) }

// Checkpoint returns the path of a work file that is either whole or absent.
func (w *Workspace) Checkpoint(name string) string {
	return filepath.Join(w.Work, "slcp-"+name+".ckpt")
}

// Log returns the path of a scan's log.
func (w *Workspace) Log(name string) string { return filepath.Join(w.Work, "slcp-"+name+".log") }

// CheckVacant refuses to put a new index where something is already.
func (w *Workspace) CheckVacant() error {
	if Exists(filepath.Join(w.Index, store.ManifestName)) {
		return fmt.Errorf("%s is a finished index already; add --force to replace it, or choose another -o", w.Label)
	}
	entries, _ := os.ReadDir(w.Index) // it need not exist
	for _, entry := range entries {
		name := entry.Name()
		ours := indexFile.MatchString(name) || nfsFile.MatchString(name) || name == homeSuffix || filepath.Join(w.Index, name) == filepath.Dir(w.Work)
		if !ours && name != "lost+found" {
			return fmt.Errorf("%s holds other files, such as %q; choose another -o, or add --force to put the index among them", w.Label, name)
		}
	}
	return nil
}
