package patterns

import (
	"context"
	"fmt"

	"github.com/slcp/slcp/internal/input/seqio"
)

const (
	// namedTurned is how many patterns that lie on the other strand get a warning of their own.
	namedTurned = 10
	// turnedTogether is how many are searched for at once. Searching ends with the warnings.
	turnedTogether = 2048
)

// OtherStrand warns of patterns that an index of one strand of DNA lacks, though it holds their reverse complements.
type OtherStrand struct {
	Count func(ctx context.Context, patterns [][]byte) ([]uint64, error)
	Warn  func(message string)

	found int
}

// Check takes patterns, their labels and how often each occurs.
func (o *OtherStrand) Check(ctx context.Context, letters, labels [][]byte, counts []uint64) error {
	var turned, turnedLabels [][]byte
	for i := 0; i < len(counts) && o.found <= namedTurned; i++ {
		if counts[i] == 0 {
			turned, turnedLabels = append(turned, ReverseComplement(letters[i])), append(turnedLabels, labels[i])
		}
		if len(turned) == turnedTogether || i == len(counts)-1 {
			if err := o.search(ctx, turned, turnedLabels); err != nil {
				return err
			}
			turned, turnedLabels = turned[:0], turnedLabels[:0]
		}
	}
	return nil
}

func (o *OtherStrand) search(ctx context.Context, turned, labels [][]byte) error {
	if len(turned) == 0 {
		return nil
	}
	counts, err := o.Count(ctx, turned)
	if err != nil {
		return err
	}
	const remedy = "the index has one strand, so build it with --both-strands"
	for i, count := range counts {
		if count == 0 {
			continue
		}
		if o.found++; o.found > namedTurned {
			o.Warn("further patterns occur only as their reverse complements; " + remedy)
			break
		}
		o.Warn(fmt.Sprintf("pattern %s does not occur, but its reverse complement does; %s", seqio.DisplayName(labels[i]), remedy))
	}
	return nil
}

// complements pairs the IUPAC codes. Any other letter stays as it is.
var complements = func() (table [256]byte) {
	const from, to = "ACGTURYKMBVDHacgturykmbvdh", "TGCAAYRMKVBHDtgcaayrmkvbhd"
	for letter := range table {
		table[letter] = byte(letter)
	}
	for i := range len(from) {
		table[from[i]] = to[i]
	}
	return table
}()

// ReverseComplement returns that of some bases and IUPAC codes.
func ReverseComplement(letters []byte) []byte {
	turned := make([]byte, len(letters))
	for i, letter := range letters {
		turned[len(letters)-1-i] = complements[letter]
	}
	return turned
}
