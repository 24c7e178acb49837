package markers

import (
	"math/bits"

	"github.com/slcp/slcp/internal/query/arrays"
)

// Group is what a genome is to the search.
type Group uint8

// In should hold the markers, and Out should lack them.
const (
	Neither Group = iota
	In
	Out
)

// record is the text of both strands of one, each with its marker.
type record struct {
	start, end uint64
	genome     uint32
	group      Group
}

// letters returns how many each strand has.
func (r *record) letters() uint64 { return (r.end-r.start)/2 - 1 }

// recordBytes is what owners hold for each: the record, and up to four buckets.
const recordBytes = 24 + 4*4

// owners gives the record of a text position.
type owners struct {
	records []record
	buckets []uint32 // the first record that reaches each 1<<shift positions
	shift   uint
}

func newOwners(source *arrays.Source, o *Options) (*owners, error) {
	n, count := source.CSA.Symbols, source.Names.Len
	t := &owners{records: make([]record, count), shift: uint(max(bits.Len64(n/count), 2) - 2)}
	t.buckets = make([]uint32, 0, n>>t.shift+1)
	return t, source.Guard(func() {
		for i := range count {
			genome := o.Genomes.Of(i)
			r := record{source.CSA.Text.Start(2 * i), source.CSA.Text.Start(2*i + 2), uint32(genome), o.Groups[genome]}
			source.CSA.File.Require(r.start < r.end && r.end <= n, "a sequence is out of range")
			t.records[i] = r
			for uint64(len(t.buckets))<<t.shift < r.end {
				t.buckets = append(t.buckets, uint32(i))
			}
		}
	})
}

// of returns the number of the record that holds a position.
func (t *owners) of(position uint64) uint64 {
	i := uint64(t.buckets[position>>t.shift])
	for t.records[i].end <= position {
		i++
	}
	return i
}
