package workspace

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"

	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/sys/job"
)

// Only files with these names are ever deleted.
var (
	workFile  = regexp.MustCompile(`^(slcp-[a-z0-9_-]+\.(ckpt|log)(\.part)?|` + job.ScratchPrefix + `[0-9a-f]{16})$`)
	indexFile = regexp.MustCompile(`^((csa|sa_samples|names|plcp|sampled|plcp-plain|plcp-sparse|dac)-[0-9a-f]{16}|manifest)\.slcp(\.part)?$`)
)

// Remove deletes a file, if it is there.
func (w *Workspace) Remove(path string) error {
	if err := w.FS.Remove(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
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
	_ = w.FS.Remove(work) // stays if it holds anything else
	return err
}

// Discard deletes every checkpoint, and last the journal.
func (w *Workspace) Discard() error {
	staging := filepath.Join(w.Home, stagingName)
	err := errors.Join(w.sweep(w.Work, workFile, nil), w.sweep(staging, indexFile, nil), w.Remove(w.Journal()+frame.PartSuffix))
	if err != nil {
		return err
	}
	_ = w.FS.Remove(staging) // stays if somebody has put a file there
	return w.Remove(w.Journal())
}

// sweep deletes the files in a folder that match and are not to be kept.
func (w *Workspace) sweep(dir string, match *regexp.Regexp, keep func(path string) bool) error {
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
