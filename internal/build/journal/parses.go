package journal

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/slcp/slcp/internal/build/workspace"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/sort/pfp"
)

var parseFile = regexp.MustCompile(`^slcp-(parse|induce)-\d+-[a-z]+\.(ckpt|log)$`)

// ParseFiles returns the paths for the checkpoints of a parse of the sequences from first on.
func (j *Journal) ParseFiles(first uint64) pfp.Files {
	name := func(step string) string { return fmt.Sprintf("parse-%d-%s", first, step) }
	return pfp.Files{
		Phrases: j.space.Log(name("phrases")),
		Uppers:  j.space.Checkpoint(name("uppers")),
		Forest:  j.space.Checkpoint(name("forest")),
		Windows: j.space.Log(name("windows")),
	}
}

// InducedLog returns the path for the checkpoints of an induced sort of the sequences from first on.
// The journal keeps and drops it as it does those of a parse.
func (j *Journal) InducedLog(first uint64) string {
	return j.space.Log(fmt.Sprintf("induce-%d-lms", first))
}

// sortFiles lists the paths for the checkpoints of either sort.
func (j *Journal) sortFiles(first uint64) []string {
	return append(j.ParseFiles(first).All(), j.InducedLog(first))
}

// CommitParse records that the parse from first on has checkpoints of the input up to a pin.
func (j *Journal) CommitParse(first uint64, a alphabet.Alphabet, pin Pin) error {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.ParseEnds == nil {
		j.ParseEnds = map[uint64]uint64{}
	}
	j.ParseEnds[first] = pin.Sequences
	return j.commitSort(first, a, pin)
}

// CommitInduced is CommitParse for an induced sort. Its checkpoints do not stand for its text, which a later run has to read.
func (j *Journal) CommitInduced(first uint64, a alphabet.Alphabet, pin Pin) error {
	j.mu.Lock()
	defer j.mu.Unlock()
	delete(j.ParseEnds, first)
	return j.commitSort(first, a, pin)
}

func (j *Journal) commitSort(first uint64, a alphabet.Alphabet, pin Pin) error {
	if !slices.Contains(j.Parses, first) {
		j.Parses = append(j.Parses, first)
	}
	j.Task.Alphabet = a
	j.addPin(pin)
	return j.write()
}

// MayParse reports whether the input from first on is pinned as given, and no part has any of it.
func (j *Journal) MayParse(first uint64, pin Pin) bool {
	j.mu.Lock()
	defer j.mu.Unlock()
	pinned := slices.ContainsFunc(j.Pins, func(p Pin) bool { return p.Sequences == pin.Sequences && p.Fingerprint == pin.Fingerprint })
	return pinned && !slices.ContainsFunc(j.Parts, func(p Part) bool { return p.Lo < pin.Sequences && first < p.Hi })
}

// dropParses forgets the parses that start in [lo, hi), and returns them.
func (s *State) dropParses(lo, hi uint64) (dropped []uint64) {
	var kept []uint64
	for _, first := range s.Parses {
		if lo <= first && first < hi {
			dropped = append(dropped, first)
			delete(s.ParseEnds, first)
		} else {
			kept = append(kept, first)
		}
	}
	s.Parses = kept
	return dropped
}

// removeParses deletes the files of the parses that start at these sequences.
func (j *Journal) removeParses(firsts []uint64) {
	for _, first := range firsts {
		for _, path := range j.sortFiles(first) {
			if workspace.Exists(path) {
				j.space.RemoveSoon(path)
			}
		}
	}
}
