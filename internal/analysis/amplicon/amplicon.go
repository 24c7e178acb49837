// Package amplicon pairs the places of primers into the products of a PCR.
//
// With both strands in the text, a product is a hit of the forward primer and a later hit of the reverse
// complement of the other, in one sequence. Each pair of primers is two patterns, and the hits of each
// come in text order. Those of the first, which are the ends of products, wait in a list. Each hit of the
// second then meets the ends within its reach, so the time follows the hits and the products.
package amplicon

import (
	"github.com/slcp/slcp/internal/disk/spill"
	"github.com/slcp/slcp/internal/query/search"
	"github.com/slcp/slcp/internal/query/search/patterns"
	"github.com/slcp/slcp/internal/sys/job"
)

const (
	// blockHits is how many ends are held without a scratch file, in the standard geometry.
	blockHits = 64 << 10
	// Memory is what a Pairer holds: a block for the list, and one for each of its readers.
	Memory = 3 * 8 * blockHits
)

// Product is one of a pair of primers.
type Product struct {
	Pair       int
	Place      search.Place
	Mismatches [2]uint8 // of the forward and the reverse primer
}

// AppendPatterns appends the two patterns whose hits a Pairer takes for a pair.
func AppendPatterns(dst [][]byte, forward, reverse []byte) [][]byte {
	return append(dst, patterns.ReverseComplement(reverse), forward)
}

// Pairer turns hits into products. The caller defers Close.
type Pairer struct {
	directory *search.Directory
	maxLength uint64
	emit      func(Product) error

	ends        *spill.List[search.Hit]
	pair        int    // whose ends those are
	endLength   uint64 // of its reverse primer
	passed      uint64 // the ends that lie before all further starts
	first, next *spill.Reader[search.Hit]
}

// NewPairer returns one that emits the products of each pair by their starts in the text, and then by their ends.
func NewPairer(env job.Env, g job.Geometry, d *search.Directory, maxLength uint64, emit func(Product) error) *Pairer {
	ends := spill.New[search.Hit](env, min(blockHits, 1<<g.WindowShift/8))
	return &Pairer{directory: d, maxLength: maxLength, emit: emit, ends: ends, pair: -1, first: ends.NewReader(), next: ends.NewReader()}
}

// Close removes its scratch file.
func (p *Pairer) Close() { p.ends.Close() }

// Add takes further hits of the patterns.
func (p *Pairer) Add(parts []search.Part) error {
	for _, part := range parts {
		pair, add := part.Target.Number/2, p.addStarts
		if pair != p.pair {
			p.begin(pair)
		}
		if part.Target.Number%2 == 0 {
			add = p.addEnds
		}
		if err := add(part.Hits, part.Target.Length); err != nil {
			return err
		}
	}
	return nil
}

func (p *Pairer) begin(pair int) {
	p.pair, p.passed = pair, 0
	p.ends.Clear()
	p.first.Reset()
	p.next.Reset()
}

func (p *Pairer) addEnds(hits []search.Hit, length uint64) error {
	p.endLength = length
	for _, hit := range hits {
		if err := p.ends.Append(hit); err != nil {
			return err
		}
	}
	return nil
}

func (p *Pairer) addStarts(hits []search.Hit, length uint64) error {
	for _, start := range hits {
		if err := p.passEnds(start.Position() + length); err != nil {
			return err
		}
		if err := p.pairUp(start); err != nil {
			return err
		}
	}
	return nil
}

// passEnds passes over those that begin before a position.
func (p *Pairer) passEnds(position uint64) error {
	for ; p.passed < p.ends.Len(); p.passed++ {
		if end, err := p.first.At(p.passed); err != nil || end.Position() >= position {
			return err
		}
	}
	return nil
}

// pairUp emits the products that begin at a hit.
func (p *Pairer) pairUp(start search.Hit) error {
	from := start.Position()
	var in search.Sequence
	for i := p.passed; i < p.ends.Len(); i++ {
		end, err := p.next.At(i)
		to := end.Position() + p.endLength
		if err != nil || to-from > p.maxLength {
			return err
		}
		if i == p.passed {
			in, err = p.directory.Holding(from)
		}
		if err != nil || to > in.End {
			return err
		}
		if err := p.emit(Product{p.pair, p.directory.Place(in, from, to), [2]uint8{start.Mismatches(), end.Mismatches()}}); err != nil {
			return err
		}
	}
	return nil
}
