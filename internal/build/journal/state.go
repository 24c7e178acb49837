package journal

import (
	"cmp"
	"slices"

	"github.com/slcp/slcp/internal/build/plan"
	"github.com/slcp/slcp/internal/codec/digest"
	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/query/store"
)

// State is what the journal stores, as JSON. Its keys stay, so that a newer slcp resumes
// the work of an older one.
type State struct {
	Task  Task
	Work  string // the folder of the checkpoints
	Flags string // the options that decide the shape

	Parts []Part // in text order, perhaps with gaps between
	Pins  []Pin  `json:"Marks"` // by Sequences
	Read  *Read  // nil until all input has been read

	Sorts map[uint64]Sort `json:",omitempty"` // by their first sequences
	// OlderSorts is what releases have in place of Sorts whose checkpoints are in other formats.
	OlderSorts []uint64 `json:"Parses,omitempty"`

	Proof *Proof `json:",omitempty"` // nil until the CSA of the whole is proved
	// LCP is the result so far, once its LCP files are written. Their log can then make room on the disk.
	LCP *Result `json:",omitempty"`
	// Result is written down before it is published, so a later run can tell that it was.
	Result *Result
}

// Task tells one command from another, as far as can be told without reading its input.
type Task struct {
	Command     string
	Sources     []uint64 // the IDs of the CSAs that it starts from
	Alphabet    alphabet.Alphabet
	BothStrands bool
	NameByFile  bool
	NAs         string `json:",omitempty"`
	NBeforeT    bool   // in an imported BWT
	Inputs      uint64 // a hash of their paths
}

// Part is the CSA of a range of sequences.
type Part struct {
	plan.Part
	ID   uint64
	Own  bool   // whether it is a checkpoint, and not the CSA of a finished index
	Path string // if it is not
}

// Describe returns a CSA as the part that starts at sequence lo.
func Describe(csa *csafile.CSA, lo uint64) Part {
	measure := plan.Part{Lo: lo, Hi: lo + csa.Sequences, Symbols: csa.Symbols, Runs: csa.Runs, Size: csa.File.Size()}
	return Part{Part: measure, ID: csa.File.ID, Path: csa.File.Path}
}

// Measures returns what the planner needs of parts.
func Measures(parts []Part) []plan.Part {
	measures := make([]plan.Part, len(parts))
	for i, p := range parts {
		measures[i] = p.Part
	}
	return measures
}

// Pin fixes the input that checkpoints came from, up to the end of a chunk or of a file.
type Pin struct {
	Sequences   uint64
	Fingerprint uint64 `json:"Print"`
	Input       string // the label of the one that ends here
}

// Read is what remains of the input once it has been read.
type Read struct {
	First, Sequences uint64 // before it, and with it
	Stamps           uint64 // a hash of the inputs' stamps, or 0
	Text             Text
	Ambiguous, Gaps  int64
	Doubles          Doubles `json:",omitzero"`
}

// Doubles counts the files that have the letters of an earlier one, and labels the first such pair.
type Doubles struct {
	Count         uint64
	First, Second string
}

// Text is what an index holds of its collection besides the CSA.
type Text struct {
	BothStrands bool
	Digest      digest.Digest
	Names       uint64 // the ID of their file
}

// Proof says that a CSA spells the text of a digest.
type Proof struct {
	CSA    uint64 // its ID
	Digest digest.Digest
}

// Result is the index that the command leaves.
type Result struct {
	Shape    plan.Shape
	Manifest store.Manifest
}

// Precious reports whether starting over would lose sorting or merging.
func (s *State) Precious() bool {
	return len(s.Sorts) > 0 || slices.ContainsFunc(s.Parts, func(p Part) bool { return p.Own })
}

// Wrote reports whether files that follow the CSA are written.
func (s *State) Wrote() bool { return s.LCP != nil || s.Result != nil }

// Reached returns how many of the first sequences are in parts, or in the checkpoints of parses.
func (s *State) Reached() (sequences uint64) {
	for {
		var next uint64
		if sort := s.Sorts[sequences]; !sort.Induced {
			next = sort.End
		}
		if i := slices.IndexFunc(s.Parts, func(p Part) bool { return p.Lo <= sequences && sequences < p.Hi }); i >= 0 {
			next = s.Parts[i].Hi
		}
		if next <= sequences {
			return sequences
		}
		sequences = next
	}
}

// Bring adds the CSA of a finished index, unless a checkpoint holds it already.
func (s *State) Bring(p Part) {
	if !slices.ContainsFunc(s.Parts, func(q Part) bool { return q.Lo <= p.Lo && p.Lo < q.Hi }) {
		s.addPart(p)
	}
}

// addPart puts a part in the place of those that it covers.
func (s *State) addPart(p Part) {
	s.Parts = slices.DeleteFunc(s.Parts, func(q Part) bool { return p.Lo <= q.Lo && q.Hi <= p.Hi })
	s.Parts = append(s.Parts, p)
	slices.SortFunc(s.Parts, func(a, b Part) int { return cmp.Compare(a.Lo, b.Lo) })
}

func (s *State) addPin(pin Pin) {
	i, found := slices.BinarySearchFunc(s.Pins, pin, func(a, b Pin) int { return cmp.Compare(a.Sequences, b.Sequences) })
	if !found {
		s.Pins = slices.Insert(s.Pins, i, pin)
	} else if pin.Input != "" {
		s.Pins[i] = pin
	}
}
