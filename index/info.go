package index

import (
	"github.com/slcp/slcp/internal/disk/names"
)

// Info describes an index.
type Info struct {
	Records     uint64
	Sequences   uint64 // twice Records with both strands
	Runs        uint64 // in the BWT, each marker a run of its own
	Alphabet    string // "dna", "protein" or "bytes"
	BothStrands bool
	Kinds       []string // the LCP structures present
	MaxLCP      uint64   // 0 if there is none
	// Bytes is the size of "csa", "sa_samples", "names", each of Kinds, and "ladder" if there is one.
	Bytes map[string]int64

	FormatVersion int
	SARate        uint64 // the positions from one sample of SA to the next
	LCPRate       uint64 // the most steps of a sampled LCP lookup; 0 if no kind is sampled

	// These are of the minimal PLCP values, as Sirén (2010) defines them. They are 0 if Kinds is empty.
	MinimalSum, StrictlyMinimalCount, StrictlyMinimalSum uint64
}

// Info describes the index.
func (x *Index) Info() Info {
	s := x.source
	info := Info{
		Records: s.Names.Len, Sequences: s.CSA.Sequences, Runs: s.CSA.Runs, Alphabet: s.CSA.Alphabet.String(), BothStrands: s.BothStrands,
		Bytes: map[string]int64{}, FormatVersion: int(s.Version()), SARate: s.Samples.Rate,
	}
	for kind, file := range s.Mapped {
		info.Bytes[string(kind)] = file.Size()
	}
	for _, kind := range s.Kinds() {
		info.Kinds, info.LCPRate = append(info.Kinds, string(kind)), max(info.LCPRate, s.LCPs[kind].Rate)
	}
	if l := s.LCP; l != nil {
		info.MaxLCP, info.MinimalSum, info.StrictlyMinimalCount, info.StrictlyMinimalSum = l.Max, l.MinimalSum, l.StrictlyMinimalCount, l.StrictlyMinimalSum
	}
	return info
}

// nameBytes returns the most that reading names keeps resident.
func (x *Index) nameBytes() int64 { return names.Allowance(x.files.Names.Table.Size(), x.env.Memory) }
