package naive

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"iter"
	"math/rand/v2"
	"slices"
	"sync"
)

// Chunk is a list of sequences of codes below Sigma.
type Chunk struct {
	Sigma     int
	Sequences [][]byte
}

// Reader reads the sequences end to end.
func (c Chunk) Reader() *bytes.Reader { return bytes.NewReader(bytes.Join(c.Sequences, nil)) }

// Marker stands for an end marker in SortedChunk.BWT.
const Marker = -1

// SortedChunk is what sorting a collection gives.
type SortedChunk struct {
	SA      []int32
	BWT     []int
	Anchors []uint64
}

// Sort compares whole suffixes.
func (c Chunk) Sort(anchorShift uint) SortedChunk {
	n := len(c.Sequences)
	for _, sequence := range c.Sequences {
		n += len(sequence)
	}
	suffixes, before := make([][]byte, 0, n), make([]int, 0, n)
	s := SortedChunk{SA: make([]int32, 0, n), BWT: make([]int, 0, n)}
	var anchored []int
	for _, sequence := range c.Sequences {
		previous := Marker
		for at := range len(sequence) + 1 {
			if at%(1<<anchorShift) == 0 {
				anchored = append(anchored, len(s.SA))
			}
			s.SA, suffixes, before = append(s.SA, int32(len(s.SA))), append(suffixes, sequence[at:]), append(before, previous)
			if at < len(sequence) {
				previous = int(sequence[at])
			}
		}
	}
	slices.SortFunc(s.SA, func(a, b int32) int { return cmp.Or(bytes.Compare(suffixes[a], suffixes[b]), cmp.Compare(a, b)) })
	rows := make([]uint64, len(s.SA))
	for row, p := range s.SA {
		s.BWT, rows[p] = append(s.BWT, before[p]), uint64(row)
	}
	for _, p := range anchored {
		s.Anchors = append(s.Anchors, rows[p])
	}
	return s
}

// TinyChunks yields every collection over sigma symbols that has at most n symbols and markers.
func TinyChunks(sigma, n int) iter.Seq[Chunk] {
	return func(yield func(Chunk) bool) {
		for length, count := 0, 1; length < n; length, count = length+1, count*(sigma+1) {
			for number := range count {
				text := make([]byte, length)
				for i := range text {
					text[i], number = byte(number%(sigma+1)), number/(sigma+1)
				}
				if !yield(Chunk{sigma, bytes.Split(text, []byte{byte(sigma)})}) {
					return
				}
			}
		}
	}
}

// RandomChunk returns a collection of about size symbols that mixes fresh text, runs, periods,
// and copies, prefixes, suffixes and mutants of its own sequences.
func RandomChunk(r *rand.Rand, size int) Chunk {
	c := Chunk{Sigma: []int{1, 2, 3, 4, 5, 5, 5, 7, 27, 255, 256}[r.IntN(11)]}
	longest, kinds := 1+size>>r.IntN(7), r.Uint32()
	for total := 0; total < size; {
		var next []byte
		old, length := Fresh(r, c.Sigma, longest), r.IntN(longest+1)
		if len(c.Sequences) > 0 {
			old = c.Sequences[r.IntN(len(c.Sequences))]
		}
		switch kind := r.IntN(9); {
		case kinds>>kind&1 == 0 && kind != int(kinds>>16%9):
			continue
		case kind == 0:
			next = Fresh(r, c.Sigma, length)
		case kind == 1:
			next = Fresh(r, c.Sigma, r.IntN(3))
		case kind == 2:
			next = old
		case kind == 3:
			next = old[:r.IntN(len(old)+1)]
		case kind == 4:
			next = old[r.IntN(len(old)+1):]
		case kind == 5:
			next = Mutant(r, c.Sigma, old, 1+r.IntN(4))
		case kind == 6:
			period := 1 + r.IntN(1<<r.IntN(7))
			next = Mutant(r, c.Sigma, bytes.Repeat(Fresh(r, c.Sigma, period), length/period), r.IntN(3))
		case kind == 7:
			next = bytes.Repeat([]byte{byte(c.Sigma - 1)}, length)
		default:
			for len(next) < length {
				next = append(next, bytes.Repeat(Fresh(r, c.Sigma, 1), r.IntN(1<<r.IntN(8)+1))...)
			}
		}
		c.Sequences, total = append(c.Sequences, next), total+len(next)+1
	}
	return c
}

// Fresh returns uniformly random codes.
func Fresh(r *rand.Rand, sigma, length int) []byte {
	text := make([]byte, length)
	for i := range text {
		text[i] = byte(r.IntN(sigma))
	}
	return text
}

// Mutant returns a copy of text with some symbols drawn again.
func Mutant(r *rand.Rand, sigma int, text []byte, changes int) []byte {
	text = slices.Clone(text)
	for range min(changes, len(text)) {
		text[r.IntN(len(text))] = byte(r.IntN(sigma))
	}
	return text
}

// PangenomeChunk returns copies of a random DNA genome, each one a mutant of an earlier one.
func PangenomeChunk(r *rand.Rand, length, copies int) Chunk {
	c := Chunk{5, [][]byte{Fresh(r, 4, length)}}
	for len(c.Sequences) < copies {
		c.Sequences = append(c.Sequences, Mutant(r, 4, c.Sequences[r.IntN(len(c.Sequences))], length/2000+1))
	}
	return c
}

// SorterOutput gathers what a sorter puts, from any goroutine.
type SorterOutput struct {
	WindowShift uint
	Threads     int

	mu      sync.Mutex
	windows map[int][]int
}

// Put takes a window, and fails if the call breaks the sorters' contract.
func (o *SorterOutput) Put(worker, window int, bwt []byte, markers []uint32) error {
	o.mu.Lock()
	defer o.mu.Unlock()
	if worker >= o.Threads || o.windows[window] != nil || len(bwt) > 1<<o.WindowShift || !slices.IsSorted(markers) {
		return fmt.Errorf("worker %d put window %d with %d rows and markers %v", worker, window, len(bwt), markers)
	}
	if o.windows == nil {
		o.windows = map[int][]int{}
	}
	codes := make([]int, len(bwt))
	for i, c := range bwt {
		codes[i] = int(c)
	}
	for _, at := range markers {
		codes[at] = Marker
	}
	o.windows[window] = codes
	return nil
}

// Check compares the windows and the anchors with plain sorting.
func (o *SorterOutput) Check(c Chunk, anchorShift uint, anchors []uint64) error {
	want := c.Sort(anchorShift)
	windows := slices.Collect(slices.Chunk(want.BWT, 1<<o.WindowShift))
	for i := range max(len(windows), len(o.windows)) {
		if i >= len(windows) || !slices.Equal(o.windows[i], windows[i]) {
			return fmt.Errorf("window %d of the BWT is wrong", i)
		}
	}
	if !slices.Equal(anchors, want.Anchors) {
		return errors.New("the anchors are wrong")
	}
	return nil
}

// Length returns the length of a sequence, or false past the last.
func (c Chunk) Length(i int) (int64, bool, error) {
	if i >= len(c.Sequences) {
		return 0, false, nil
	}
	return int64(len(c.Sequences[i])), true, nil
}
