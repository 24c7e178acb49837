// Package journal is the durable state of an unfinished command: which checkpoints are
// finished, and fingerprints of the input that they came from. It decides whether a later
// run may take them up.
package journal

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"
	"sync"

	"github.com/slcp/slcp/internal/build/workspace"
	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/query/store"
)

const (
	fileKind   = "journal"
	partPrefix = "csa-"
)

// Journal is the state in a workspace. While stages run side by side, only its methods are safe.
type Journal struct {
	State
	Published bool // the result is in place, so an earlier run had only to tidy up

	space   *workspace.Workspace
	threads int
	notice  func(message string)
	mu      sync.Mutex
}

// Load reads the journal of an earlier run, if there is one. threads check its checkpoints,
// and notice hears what is resumed or redone.
func Load(space *workspace.Workspace, threads int, notice func(message string)) (*Journal, error) {
	j := &Journal{space: space, threads: threads, notice: notice}
	text, err := frame.ReadDocument(space.Journal(), fileKind)
	_, damaged := errors.AsType[*frame.Error](err)
	if damaged || err == nil && json.Unmarshal(text, &j.State) != nil {
		notice(fmt.Sprintf("warning: the journal in %s is damaged; starting over", space.Home))
		j.State = State{}
	} else if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	if j.OlderSorts != nil {
		notice("warning: an older slcp was sorting a chunk, and its checkpoints of that are discarded; finished chunks are kept")
		j.OlderSorts = nil
	}
	if j.Result != nil {
		meant := j.Result.Manifest
		current, err := store.ReadManifest(filepath.Join(space.Index, store.ManifestName))
		j.Published = err == nil && maps.Equal(current.Files, meant.Files) && current.BothStrands == meant.BothStrands
	}
	return j, nil
}

// Checkpoint returns the path for the CSA of the sequences [lo, hi).
func (j *Journal) Checkpoint(lo, hi uint64) string {
	if j.Task.Command == "import" { // which learns the number of sequences only from the file
		return j.space.Checkpoint(partPrefix + "imported")
	}
	return j.space.Checkpoint(fmt.Sprintf("%s%d-%d", partPrefix, lo, hi))
}

// Path returns where a part is.
func (j *Journal) Path(p Part) string {
	if p.Own {
		return j.Checkpoint(p.Lo, p.Hi)
	}
	return p.Path
}

// CurrentParts returns a copy of the parts.
func (j *Journal) CurrentParts() []Part {
	j.mu.Lock()
	defer j.mu.Unlock()
	return slices.Clone(j.Parts)
}

// AddPin notes a pin, which the next commit makes durable.
func (j *Journal) AddPin(pin Pin) {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.addPin(pin)
}

// CommitPart records the CSA that a stage has written to Checkpoint(lo, hi).
func (j *Journal) CommitPart(lo, hi uint64, pins ...Pin) error {
	csa, err := csafile.Open(j.Checkpoint(lo, hi))
	if err != nil {
		return err
	}
	p := Describe(csa, lo)
	p.Own, p.Path = true, ""

	j.mu.Lock()
	defer j.mu.Unlock()
	j.addPart(p)
	j.Task.Alphabet = csa.Alphabet
	j.Proof, j.LCP, j.Result = nil, nil, nil
	for _, pin := range pins {
		j.addPin(pin)
	}
	overtaken := j.dropSorts(lo, hi)
	if err := errors.Join(csa.Close(), j.write()); err != nil {
		return err
	}
	j.removeSorts(append(overtaken, lo))
	return nil
}

// CommitRead records that all input has been read.
func (j *Journal) CommitRead(read Read) error {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.Read = &read
	return j.write()
}

// CommitProof records that the CSA of the whole is proved.
func (j *Journal) CommitProof(proof Proof) error {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.Proof = &proof
	return j.write()
}

// CommitLCP records the result so far, which has its LCP files.
func (j *Journal) CommitLCP(result Result) error {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.LCP = &result
	return j.write()
}

// CommitResult records the index that is about to be published.
func (j *Journal) CommitResult(result Result) error {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.Result = &result
	return j.write()
}

func (j *Journal) write() error {
	text, err := json.Marshal(j.State)
	if err != nil {
		return err
	}
	return frame.WriteDocument(j.space.FS, j.space.Journal(), fileKind, frame.FirstVersion, text)
}
