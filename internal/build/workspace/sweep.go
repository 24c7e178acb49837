package workspace

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"time"

	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/sys/job"
)

// Only files with these names are ever deleted.
var (
	workFile  = regexp.MustCompile(`^(slcp-[a-z0-9_-]+\.(ckpt|log)(\.part)?|` + job.ScratchPrefix + `[0-9a-f]{16})$`)
	indexFile = regexp.MustCompile(`^((csa|ladder|sa_samples|names|plcp|sampled|plcp-plain|plcp-sparse|dac)-[0-9a-f]{16}|manifest)\.slcp(\.part)?$`)
	// nfsFile is what NFS renames a file to if it is deleted while open or mapped.
	nfsFile = regexp.MustCompile(`^\.nfs[0-9a-fA-F.]+$`)
)

// Remove deletes a file, if it is there.
func (w *Workspace) Remove(path string) error {
	if err := w.FS.Remove(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// RemoveSoon deletes a work file behind the next stage, since the kernel takes a quarter of a second for a
// gigabyte. Nothing may use its path again before a sweep, which deletes the file if this has failed.
func (w *Workspace) RemoveSoon(path string) {
	w.removing.Go(func() { _ = w.Remove(path) })
}

// Sweep deletes the work files that are unfinished, or that a function of their path calls stale.
func (w *Workspace) Sweep(stale func(path string) bool) error {
	return w.sweep(w.Work, workFile, func(path string) bool {
		finished := filepath.Ext(path) == ".ckpt" || filepath.Ext(path) == ".log"
		return finished && !stale(path)
	})
}

// Leave clears the work folder of an earlier run, unless it is this one's too.
func (w *Workspace) Leave(work string) error {
	if work == "" || work == w.Work {
		return nil
	}
	err := w.sweep(work, workFile, nil)
	w.removeFolder(work)
	return err
}

// Discard deletes every checkpoint, and last the journal.
func (w *Workspace) Discard() error {
	staging := filepath.Join(w.Home, stagingName)
	err := errors.Join(w.sweep(w.Work, workFile, nil), w.sweep(staging, indexFile, nil), w.Remove(w.Journal()+frame.PartSuffix))
	if err != nil {
		return err
	}
	w.removeFolder(staging)
	return w.Remove(w.Journal())
}

// removeFolder removes a folder of the workspace, unless somebody has put a file there.
// NFS takes a moment to drop a deleted file once it is closed, and never does if its node crashed.
func (w *Workspace) removeFolder(dir string) {
	const tries, pause = 20, 50 * time.Millisecond
	for try := 0; try < tries && w.Remove(dir) != nil && onlyNFSFiles(dir); try++ {
		if w.sweep(dir, nfsFile, nil) != nil {
			time.Sleep(pause)
		}
	}
}

func onlyNFSFiles(dir string) bool {
	entries, err := os.ReadDir(dir)
	return err == nil && !slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return !nfsFile.MatchString(e.Name()) })
}

// sweep deletes the files in a folder that match and are not to be kept.
func (w *Workspace) sweep(dir string, match *regexp.Regexp, keep func(path string) bool) error {
	w.removing.Wait()
	entries, err := os.ReadDir(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	for _, entry := range entries {
		path := filepath.Join(dir, entry.Name())
		if err == nil && match.MatchString(entry.Name()) && !entry.IsDir() && (keep == nil || !keep(path)) {
			err = w.Remove(path)
		}
	}
	return err
}
