// Package resume is how either sort of a chunk keeps its work for a later run.
//
// A short sort syncs nothing, and a later run does it again. Once a Keeper says that a checkpoint is due, the sort pins
// its input in the journal, and writes to a worklog. A later run takes up only what is of a pinned input.
package resume

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"time"

	"github.com/slcp/slcp/internal/disk/worklog"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/vfs"
)

// Checkpoints is where the sort of one chunk keeps its work. Whoever gives it removes the Files once the BWT is safe.
type Checkpoints struct {
	FS    vfs.FS
	Files Files
	Every time.Duration // the least time before the first, and between two
	Input Input
	// Induced is how many sequences an earlier run has pinned for an induced sort, or 0.
	Induced int
}

// Files are the paths of the checkpoints, in one folder.
type Files struct {
	// A parse writes these, in this order.
	Phrases string // the dictionaries as they grow
	Uppers  string // the levels that are left, in order, and the BWT above them
	Forest  string // that of the text
	Windows string // the finished part of the BWT

	LMS string // the suffixes that an induced sort has put in order
}

// OfParse lists the paths that a parse uses.
func (f Files) OfParse() []string { return []string{f.Phrases, f.Uppers, f.Forest, f.Windows} }

// All lists every path.
func (f Files) All() []string { return append(f.OfParse(), f.LMS) }

// A Prefix is the first sequences that a chunk may have. Symbols counts their markers too.
type Prefix struct {
	Sequences, Symbols int
	Fingerprint        uint64
	Induced            bool // its checkpoints do not stand for its text, which a later run has to read
}

// Input ties checkpoints to the text that they came from.
type Input interface {
	// Fingerprint returns that of the first sequences, whose lengths have been asked.
	Fingerprint(sequences int) uint64
	// Pin makes sure that a later run has the same prefix, or fails before the sort has asked for all of it.
	Pin(Prefix) error
	// Holds reports whether a prefix was pinned, and may still be one chunk.
	Holds(Prefix) bool
}

// ParseBegun reports whether an earlier run has left a parse. The Checkpoints may be nil.
func (c *Checkpoints) ParseBegun() bool {
	return c != nil && (exists(c.Files.Phrases) || exists(c.Files.Forest))
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return !errors.Is(err, fs.ErrNotExist)
}

// A Keeper tells a sort when to save its work, and opens its files. Without Checkpoints, nothing is ever due.
type Keeper struct {
	*Checkpoints
	threads int
	since   time.Time // when the work began that is not saved
	pinned  Prefix    // the last, if any
}

// NewKeeper starts the clock. The Checkpoints may be nil.
func NewKeeper(c *Checkpoints, threads int) *Keeper {
	return &Keeper{Checkpoints: c, threads: threads, since: time.Now()}
}

// Due reports whether it is time for a checkpoint.
func (k *Keeper) Due() bool { return k.Checkpoints != nil && time.Since(k.since) >= k.Every }

// Saved says that no work so far would be lost.
func (k *Keeper) Saved() { k.since = time.Now() }

// Pin comes before a checkpoint of a prefix is relied on.
func (k *Keeper) Pin(p Prefix) error {
	if p == k.pinned {
		return nil
	}
	k.pinned = p
	return k.Input.Pin(p)
}

// Resumed is Pin for a prefix that the Input holds already.
func (k *Keeper) Resumed(p Prefix) { k.pinned = p }

// Durable reports whether the sort has had a checkpoint.
func (k *Keeper) Durable() bool { return k.pinned.Sequences > 0 }

// Env returns what package worklog needs.
func (k *Keeper) Env() job.Env { return job.Env{FS: k.FS, Threads: k.threads} }

// OpenLog pins a prefix, and opens a log of tasks on it.
func (k *Keeper) OpenLog(ctx context.Context, p Prefix, path string, key worklog.Key, tasks int) (*worklog.Log, error) {
	if err := k.Pin(p); err != nil {
		return nil, err
	}
	return worklog.Open(ctx, k.Env(), path, key, tasks)
}

// Remove deletes those of the files that are there.
func (k *Keeper) Remove(paths ...string) error {
	for _, path := range paths {
		if !exists(path) {
			continue
		}
		if err := k.FS.Remove(path); err != nil {
			return err
		}
	}
	return nil
}
