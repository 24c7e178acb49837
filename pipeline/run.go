package pipeline

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"syscall"

	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/sys/job"
)

// run is one call of a command that writes an index.
type run struct {
	config
	*workspace
	reporter
	command  string
	budget   budget
	geometry job.Geometry
	summary  Summary

	journalMu sync.Mutex
	journal   journal
	published bool // the journal's result is in place, so an earlier run had only to tidy up
}

func newRun(ctx context.Context, index string, o Options) (*run, error) {
	c, err := newConfig(o)
	if err != nil {
		return nil, err
	}
	rig := job.RigOf(ctx)
	r := &run{config: c, budget: budget{c.Memory, c.Threads, rig}, geometry: rig.Geometry}
	r.progress, r.notice = o.Progress, o.Notice
	r.workspace, err = locate(rig.FS, index, o.Work)
	return r, err
}

// do runs work under the lock, and then deletes the checkpoints that are no longer of use.
func (r *run) do(work func() error) (Summary, error) {
	defer r.close()
	if err := r.open(); err != nil {
		return Summary{}, advise(err)
	}
	if err := r.load(); err != nil {
		return Summary{}, err
	}
	if err := work(); err != nil {
		if !r.published && !r.journal.precious() && r.journal.Result == nil && !exists(r.log(lcpLog)) && !exists(r.log(samplesLog)) {
			_ = r.discard() // the error that led here is the one to report
		}
		return Summary{}, advise(r.budget.explain(err, budget.working, 1))
	}
	return r.summary, advise(r.discard())
}

func advise(err error) error {
	if errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) {
		return fmt.Errorf("%w; free some space and run the same command again to resume", err)
	}
	return err
}

// env returns the allowance of the next stage, once the garbage of the last has gone.
func (r *run) env(memory int64, progress func(int64)) job.Env {
	if r.budget.rig.Overhead {
		debug.FreeOSMemory()
	}
	return job.Env{FS: r.fs, Dir: r.work, Memory: memory, Threads: r.Threads, Progress: progress}
}

// changedError reports that the checkpoints came from another input or other options.
type changedError struct{ index, what string }

func (e *changedError) Error() string {
	return fmt.Sprintf("cannot resume %s: %s; restore that to resume, or add --force to start over", e.index, e.what)
}

func (r *run) changed(format string, args ...any) error {
	return &changedError{r.label, fmt.Sprintf(format, args...)}
}

// begin takes up the journal if it is that of the task, and otherwise starts a new one.
func (r *run) begin(ctx context.Context, t task) error {
	old := r.journal.Task
	r.command = t.Command
	if r.published && old.Command == t.Command && old.Inputs == t.Inputs && old.BothStrands == t.BothStrands {
		return nil
	}
	var err error
	switch {
	case old.Command != t.Command:
		err = r.changed("an interrupted slcp %s has yet to be finished", old.Command)
	case !slices.Equal(old.Sources, t.Sources):
		err = r.changed("an index that it started from has changed")
	case old.BothStrands != t.BothStrands:
		err = r.changed("--both-strands has changed")
	case t.Alphabet != alphabet.Auto && old.Alphabet != alphabet.Auto && t.Alphabet != old.Alphabet:
		err = r.changed("--alphabet has changed from %s to %s", old.Alphabet, t.Alphabet)
	}
	if r.published || err != nil || !r.journal.precious() && r.journal.Result == nil {
		if err != nil && r.journal.precious() && !r.published && !r.Force {
			return err
		}
		return r.startOver(t)
	}
	if flags := r.shapeFlags(); flags != r.journal.Flags {
		r.noticef("warning: the options have changed from %s to %s; keeping the CSA and redoing what depends on them", r.journal.Flags, flags)
	}
	r.journal.Task.Inputs, r.journal.Flags = t.Inputs, r.shapeFlags()
	return r.takeUp(ctx)
}

// startOver drops the journal. The scans' files stay: each names the CSA that it is for.
func (r *run) startOver(t task) error {
	if err := r.leaveOldWork(); err != nil {
		return err
	}
	r.journal, r.published = journal{Task: t, Work: r.work, Flags: r.shapeFlags()}, false
	if err := r.remove(filepath.Join(r.home, journalName)); err != nil {
		return err
	}
	return r.sweepStale()
}

// takeUp keeps the parts that are sound.
func (r *run) takeUp(ctx context.Context) error {
	var kept []part
	for _, p := range r.journal.Parts {
		if ok, err := r.soundPart(ctx, p); err != nil {
			return err
		} else if ok {
			kept = append(kept, p)
		}
	}
	if r.journal.Parts = kept; r.journal.precious() {
		r.noticef("resuming from the checkpoints in %s", r.work)
	}
	if err := r.leaveOldWork(); err != nil {
		return err
	}
	r.journal.Work = r.work
	return r.sweepStale()
}

func (r *run) soundPart(ctx context.Context, p part) (bool, error) {
	if !p.Own {
		return false, nil // the command brings these anew, perhaps from another path
	}
	return r.sound(ctx, r.pathOf(p), p.ID)
}

// leaveOldWork clears the folder of an earlier --work.
func (r *run) leaveOldWork() error {
	old := r.journal.Work
	if old == "" || old == r.work {
		return nil
	}
	err := r.sweep(old, workFile, nil)
	_ = r.fs.Remove(old) // stays if it holds anything else
	return err
}

// sweepStale deletes unfinished files, and parts that the journal does not name.
func (r *run) sweepStale() error {
	return r.sweep(r.work, workFile, func(path string) bool {
		name := filepath.Base(path)
		if strings.HasPrefix(name, "slcp-"+partPrefix) {
			return slices.ContainsFunc(r.journal.Parts, func(p part) bool { return r.pathOf(p) == path })
		}
		return filepath.Ext(name) == ".ckpt" || filepath.Ext(name) == ".log"
	})
}

// checkVacant refuses to put a new index where something is already.
func (r *run) checkVacant() error {
	if r.Force || r.published {
		return nil
	}
	if exists(filepath.Join(r.index, store.ManifestName)) {
		return fmt.Errorf("%s is a finished index already; add --force to replace it, or choose another -o", r.label)
	}
	entries, _ := os.ReadDir(r.index) // it need not exist
	for _, entry := range entries {
		if name := entry.Name(); !indexFile.MatchString(name) && name != homeSuffix && name != "lost+found" && filepath.Join(r.index, name) != filepath.Dir(r.work) {
			return fmt.Errorf("%s holds other files, such as %q; choose another -o, or add --force to put the index among them", r.label, name)
		}
	}
	return nil
}
