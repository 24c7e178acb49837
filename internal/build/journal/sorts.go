package journal

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/slcp/slcp/internal/build/workspace"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/sort/resume"
)

// Sort is the sort of a chunk that has checkpoints, and is not finished.
type Sort struct {
	End     uint64 // the sequence up to which it was last pinned
	Induced bool   // and so needs its text again
}

var sortFile = regexp.MustCompile(`^slcp-(parse|induce)-\d+-[a-z]+\.(ckpt|log)$`)

// SortFiles returns the paths for the checkpoints of a sort of the sequences from first on.
func (j *Journal) SortFiles(first uint64) resume.Files {
	parse := func(step string) string { return fmt.Sprintf("parse-%d-%s", first, step) }
	return resume.Files{
		Phrases: j.space.Log(parse("phrases")),
		Uppers:  j.space.Checkpoint(parse("uppers")),
		Forest:  j.space.Checkpoint(parse("forest")),
		Windows: j.space.Log(parse("windows")),
		LMS:     j.space.Log(fmt.Sprintf("induce-%d-lms", first)),
	}
}

// CommitSort records that the sort from first on has checkpoints of the input up to a pin.
func (j *Journal) CommitSort(first uint64, a alphabet.Alphabet, pin Pin, induced bool) error {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.Sorts == nil {
		j.Sorts = map[uint64]Sort{}
	}
	j.Sorts[first] = Sort{pin.Sequences, induced}
	j.Task.Alphabet = a
	j.addPin(pin)
	return j.write()
}

// Induced returns how many sequences the induced sort from first on has, or 0 if none has checkpoints.
func (j *Journal) Induced(first uint64) int {
	j.mu.Lock()
	defer j.mu.Unlock()
	if s := j.Sorts[first]; s.Induced {
		return int(s.End - first)
	}
	return 0
}

// MayResume reports whether the input from first on is pinned as given, and no part has any of it.
func (j *Journal) MayResume(first uint64, pin Pin) bool {
	j.mu.Lock()
	defer j.mu.Unlock()
	pinned := slices.ContainsFunc(j.Pins, func(p Pin) bool { return p.Sequences == pin.Sequences && p.Fingerprint == pin.Fingerprint })
	return pinned && !slices.ContainsFunc(j.Parts, func(p Part) bool { return p.Lo < pin.Sequences && first < p.Hi })
}

// dropSorts forgets the sorts that start in [lo, hi), and returns where they do.
func (s *State) dropSorts(lo, hi uint64) (firsts []uint64) {
	for first := range s.Sorts {
		if lo <= first && first < hi {
			firsts = append(firsts, first)
			delete(s.Sorts, first)
		}
	}
	return firsts
}

// removeSorts deletes the files of the sorts that start at these sequences.
func (j *Journal) removeSorts(firsts []uint64) {
	for _, first := range firsts {
		for _, path := range j.SortFiles(first).All() {
			if workspace.Exists(path) {
				j.space.RemoveSoon(path)
			}
		}
	}
}

// namesSortFile reports whether a file belongs to one of the sorts.
func (j *Journal) namesSortFile(path string) bool {
	for first := range j.Sorts {
		if slices.Contains(j.SortFiles(first).All(), path) {
			return true
		}
	}
	return false
}
