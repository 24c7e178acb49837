package pipeline

import (
	"context"
	"encoding/json"
	"errors"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"

	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/query/store"
)

const journalKind = "journal"

// journal is the durable state of an unfinished command.
type journal struct {
	Task  task
	Work  string
	Flags string // from config.shapeFlags

	Parts []part // in text order, perhaps with gaps between
	Marks []mark // by Sequences
	Read  *read  // nil until all input has been read

	// Result is written down before it is published, so a later run can tell that it was.
	Result *result
}

// task tells one command from another, as far as can be told without reading its input.
type task struct {
	Command     string
	Sources     []uint64 // the IDs of the CSAs that it starts from
	Alphabet    alphabet.Alphabet
	BothStrands bool
	Inputs      uint64 // a hash of their paths
}

// mark pins the input that checkpoints came from, up to the end of a chunk or of a file.
type mark struct {
	Sequences, Print uint64
	Input            string // the label of the one that ends here
}

// read is what remains of the input once it has been read.
type read struct {
	First, Sequences uint64 // before it, and with it
	Stamps           uint64 // a hash of the inputs' stamps, or 0
	Text             text
	Ambiguous, Gaps  int64
}

type result struct {
	Shape    shape
	Manifest store.Manifest
}

func (j *journal) addMark(m mark) {
	i, found := slices.BinarySearchFunc(j.Marks, m.Sequences, func(m mark, sequences uint64) int { return int(m.Sequences - sequences) })
	if !found {
		j.Marks = slices.Insert(j.Marks, i, m)
	} else if m.Input != "" {
		j.Marks[i] = m
	}
}

// precious reports whether starting over would lose sorting or merging.
func (j *journal) precious() bool {
	return slices.ContainsFunc(j.Parts, func(p part) bool { return p.Own })
}

// load reads the journal of an earlier run, if there is one.
func (r *run) load() error {
	text, err := frame.ReadDocument(filepath.Join(r.home, journalName), journalKind)
	var damaged *frame.Error
	if errors.As(err, &damaged) || err == nil && json.Unmarshal(text, &r.journal) != nil {
		r.noticef("warning: the journal in %s is damaged; starting over", r.home)
		r.journal = journal{}
	} else if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if result := r.journal.Result; result != nil {
		current, err := store.ReadManifest(filepath.Join(r.index, store.ManifestName))
		r.published = err == nil && maps.Equal(current.Files, result.Manifest.Files) && current.BothStrands == result.Manifest.BothStrands
	}
	return nil
}

// record changes the journal and makes that durable.
func (r *run) record(change func(*journal)) error {
	r.journalMu.Lock()
	defer r.journalMu.Unlock()
	change(&r.journal)
	text, err := json.Marshal(r.journal)
	if err != nil {
		return err
	}
	return frame.WriteDocument(r.fs, filepath.Join(r.home, journalName), journalKind, text)
}

// sound reports whether a checkpoint is whole and the one that is meant.
func (r *run) sound(ctx context.Context, path string, id uint64) (bool, error) {
	found, err := frame.Check(ctx, path, r.Threads)
	if ctx.Err() != nil {
		return false, ctx.Err()
	}
	if err != nil || found != id {
		r.noticef("warning: the checkpoint %s is missing or damaged; doing that part again", path)
	}
	return err == nil && found == id, nil
}
