package index

import (
	"context"
	"errors"
	"iter"
	"slices"
)

// Rows is the rows [From, To) whose suffixes start with a pattern.
type Rows struct{ From, To uint64 }

// Len returns the number of rows, which is that of the pattern's occurrences.
func (r Rows) Len() uint64 { return r.To - r.From }

// Find returns the rows of each pattern, by backward search on many of them at once.
//
// Patterns are folded as the input was: for DNA, case is ignored, U is T, and the other
// IUPAC codes are N, which matches only N. One with a letter outside the alphabet
// does not occur. An empty pattern is an error.
func (x *Index) Find(patterns ...[]byte) ([]Rows, error) {
	if err := x.within(0, 0, 0); err != nil {
		return nil, err
	}
	if slices.ContainsFunc(patterns, func(p []byte) bool { return len(p) == 0 }) {
		return nil, errors.New("a pattern is empty")
	}
	found := make([]Rows, len(patterns))
	if err := x.source.Find(patterns, func(i int, lo, hi uint64) { found[i] = Rows{lo, hi} }); err != nil {
		return nil, err
	}
	return found, nil
}

// Count returns how often a pattern occurs, overlaps included, on every strand indexed.
func (x *Index) Count(pattern []byte) (uint64, error) {
	found, err := x.Find(pattern)
	if err != nil {
		return 0, err
	}
	return found[0].Len(), nil
}

// Locate yields the places of a pattern in text order, within Options.Memory however many
// there are. An error is its last item.
func (x *Index) Locate(ctx context.Context, pattern []byte) iter.Seq2[Place, error] {
	return func(yield func(Place, error) bool) {
		found, err := x.Find(pattern)
		if err != nil {
			yield(Place{}, err)
			return
		}
		var in sequence
		for position, err := range relay(func(send func([]uint64) error) error {
			return x.source.Positions(ctx, x.env, found[0].From, found[0].To, send)
		}) {
			if err == nil && position >= in.start+in.length {
				in, err = x.holding(position)
			}
			if err != nil {
				yield(Place{}, err)
				return
			}
			if !yield(in.place(position, position+uint64(len(pattern))), nil) {
				return
			}
		}
	}
}
