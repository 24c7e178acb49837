package journal

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/input/alphabet"
)

// ChangedError reports that the checkpoints came from another input or other options.
type ChangedError struct{ Index, What string }

func (e *ChangedError) Error() string {
	return fmt.Sprintf("cannot resume %s: %s; restore that to resume, or add --force to start over", e.Index, e.What)
}

// Changed returns a *ChangedError.
func (j *Journal) Changed(format string, args ...any) error {
	return &ChangedError{j.space.Label, fmt.Sprintf(format, args...)}
}

// conflict says why the checkpoints of an old task are of no use to t, if they are not.
func (t Task) conflict(old Task) string {
	switch {
	case old.Command != t.Command:
		return fmt.Sprintf("an interrupted slcp %s has yet to be finished", old.Command)
	case !slices.Equal(old.Sources, t.Sources):
		return "an index that it started from has changed"
	case old.BothStrands != t.BothStrands:
		return "--both-strands has changed"
	case old.NameByFile != t.NameByFile:
		return "--name-by-file has changed"
	case old.NAs != t.NAs:
		return "--n-as has changed"
	case old.NBeforeT != t.NBeforeT:
		return "--n-order has changed"
	case t.Alphabet != alphabet.Auto && old.Alphabet != alphabet.Auto && t.Alphabet != old.Alphabet:
		return fmt.Sprintf("--alphabet has changed from %s to %s", old.Alphabet, t.Alphabet)
	}
	return ""
}

// repeats reports whether t is the command line of an old task, whose sources it may have changed.
func (t Task) repeats(old Task) bool {
	return old.Command == t.Command && old.Inputs == t.Inputs && old.BothStrands == t.BothStrands &&
		old.NameByFile == t.NameByFile && old.NBeforeT == t.NBeforeT && old.NAs == t.NAs
}

// HasPublished reports whether an earlier run of a task has put its result in place.
func (j *Journal) HasPublished(t Task) bool { return j.Published && t.repeats(j.Task) }

// Begin takes up the journal if it is that of the task, and otherwise starts a new one.
// Only with force does that discard sorting or merging. flags spells the wished shape.
func (j *Journal) Begin(ctx context.Context, t Task, flags string, force bool) error {
	conflict := t.conflict(j.Task)
	switch {
	case j.HasPublished(t):
		return nil
	case conflict != "" && j.Precious() && !j.Published && !force:
		return j.Changed("%s", conflict)
	case conflict != "" || j.Published || !j.Precious() && !j.Wrote():
		return j.StartOver(t, flags)
	}
	if flags != j.Flags {
		j.notice(fmt.Sprintf("warning: the options have changed from %s to %s; keeping the CSA and redoing what depends on them", j.Flags, flags))
	}
	j.Task.Inputs = t.Inputs
	j.Flags = flags
	return j.takeUp(ctx)
}

// StartOver drops the journal. The files of scans and merges stay: each names the CSAs that it is for.
func (j *Journal) StartOver(t Task, flags string) error {
	if err := j.space.Leave(j.Work); err != nil {
		return err
	}
	j.State = State{Task: t, Work: j.space.Work, Flags: flags}
	j.Published = false
	if err := j.space.Remove(j.space.Journal()); err != nil {
		return err
	}
	return j.space.Sweep(j.stale)
}

// takeUp keeps the checkpoints that are sound. The command brings the other parts anew,
// perhaps from another path.
func (j *Journal) takeUp(ctx context.Context) error {
	var kept []Part
	for _, p := range j.Parts {
		if !p.Own {
			continue
		}
		sound, err := j.Sound(ctx, j.Path(p), p.ID)
		if err != nil {
			return err
		}
		if sound {
			kept = append(kept, p)
		}
	}
	j.Parts = kept
	if j.Precious() {
		j.notice("resuming from the checkpoints in " + j.space.Work)
	}
	if err := j.space.Leave(j.Work); err != nil {
		return err
	}
	j.Work = j.space.Work
	return j.space.Sweep(j.stale)
}

// The names of a part, and of the checkpoints of the merge that makes one.
var (
	partFile  = regexp.MustCompile(`^slcp-` + partPrefix + `(\d+-\d+|imported)\.ckpt$`)
	mergeFile = regexp.MustCompile(`^slcp-` + partPrefix + `\d+-\d+-.*\.(ckpt|log)$`)
)

// stale reports whether a file is of a part or a sort that the journal does not name.
func (j *Journal) stale(path string) bool {
	if sortFile.MatchString(filepath.Base(path)) {
		return !j.namesSortFile(path)
	}
	named := slices.ContainsFunc(j.Parts, func(p Part) bool { return j.Path(p) == path })
	return partFile.MatchString(filepath.Base(path)) && !named
}

// Merging reports whether an unfinished merge has left checkpoints.
func (j *Journal) Merging() bool {
	entries, _ := os.ReadDir(j.space.Work) // what cannot be listed cannot be resumed
	return slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return mergeFile.MatchString(e.Name()) })
}

// Sound reports whether a checkpoint is whole and the one that is meant, and warns if not.
func (j *Journal) Sound(ctx context.Context, path string, id uint64) (bool, error) {
	found, err := frame.Check(ctx, path, j.threads)
	if ctx.Err() != nil {
		return false, ctx.Err()
	}
	sound := err == nil && found == id
	if !sound {
		j.notice(fmt.Sprintf("warning: the checkpoint %s is missing or damaged; doing that part again", path))
	}
	return sound, nil
}
