package stages

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sort"

	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/sort/chunksort"
	"github.com/slcp/slcp/internal/sys/job"
)

// SortSequences sorts sequences of letters as one chunk, and writes their CSA to path.
// Letters are folded as those of a file are. The sequences do not count against env.Memory.
func SortSequences(ctx context.Context, env job.Env, sequences [][]byte, a alphabet.Alphabet, path string) error {
	text, err := newLetters(sequences, a)
	if err != nil {
		return err
	}
	g := job.RigOf(ctx).Geometry
	chunk, err := chunksort.Cut(ctx, text, chunksort.Options{
		Sigma: a.Size(), Memory: env.Memory, Share: env.Memory, Threads: env.Threads, WindowShift: g.WindowShift, AnchorShift: g.AnchorShift,
	})
	if short, ok := errors.AsType[*job.MemoryError](err); ok {
		return text.shortage(env.Memory, short.Need)
	}
	if err != nil {
		return err
	}
	if len(chunk.Lengths()) < len(sequences) {
		chunk.Close()
		return text.shortage(env.Memory, env.Memory+env.Memory/4)
	}
	return Sort(ctx, env, chunk, a, g, path)
}

// letters shows sequences of letters to the sorter as codes.
type letters struct {
	sequences [][]byte
	ends      []int64 // of each in their concatenation
	alphabet  alphabet.Alphabet
}

func newLetters(sequences [][]byte, a alphabet.Alphabet) (*letters, error) {
	if len(sequences) == 0 || a < alphabet.DNA || a > alphabet.Bytes {
		return nil, errors.New("sorting needs at least one sequence, and the alphabet DNA, Protein or Bytes")
	}
	l := &letters{sequences, make([]int64, len(sequences)), a}
	var end int64
	for i, sequence := range sequences {
		for at, letter := range sequence {
			if _, ok := a.Code(letter); !ok {
				return nil, fmt.Errorf("sequences[%d][%d] is %q, which is not in the %s alphabet; remove it or choose another alphabet", i, at, letter, a)
			}
		}
		end += int64(len(sequence))
		l.ends[i] = end
	}
	return l, nil
}

// shortage asks for what sorts all the sequences by induction, and for no less than least.
func (l *letters) shortage(have, least int64) error {
	const perSequence = 64 // its length, its anchor and the sorter's own words, generously
	count := int64(len(l.sequences))
	need := chunksort.InducedMemory(l.ends[count-1]+count, l.alphabet.Size()) + perSequence*count
	return &job.MemoryError{What: "sorting the sequences as one chunk", Need: max(need, least), Have: have}
}

func (l *letters) Length(_ context.Context, i int) (int64, bool, error) {
	if i >= len(l.sequences) {
		return 0, false, nil
	}
	return int64(len(l.sequences[i])), true, nil
}

func (l *letters) ReadAt(codes []byte, offset int64) (n int, err error) {
	i := sort.Search(len(l.ends), func(i int) bool { return l.ends[i] > offset })
	for ; n < len(codes) && i < len(l.ends); i++ {
		start := l.ends[i] - int64(len(l.sequences[i]))
		n += copy(codes[n:], l.sequences[i][offset+int64(n)-start:])
	}
	for k, letter := range codes[:n] {
		codes[k], _ = l.alphabet.Code(letter) // all have been checked
	}
	if n < len(codes) {
		return n, io.EOF
	}
	return n, nil
}
