package sais

import (
	"context"
	"errors"
	"io"
	"math/bits"

	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

// Source describes a collection to load.
type Source struct {
	Symbols     io.ReaderAt // the sequences end to end, as codes below Sigma
	Sequences   int
	Length      func(sequence int) int64
	Sigma       int
	AnchorShift uint
	Threads     int
}

// Load reads and packs a collection of at least one sequence. It needs no more
// memory than a sort with no seeds would.
func Load(ctx context.Context, src Source) (*Text, error) {
	t := &Text{packing: newPacking(src.Sigma), anchorShift: min(src.AnchorShift, 62)}
	t.SetThreads(src.Threads)
	t.Sigma, t.Sequences = src.Sigma, src.Sequences
	err := t.layOut(src)
	if err == nil {
		err = t.read(ctx, src.Symbols)
	}
	if err != nil {
		t.Close()
		return nil, err
	}
	return t, nil
}

func (t *Text) layOut(src Source) (err error) {
	if t.starts, err = mem.Alloc[start](t.Sequences + 1); err != nil {
		return err
	}
	for i := range t.Sequences {
		length := int(src.Length(i))
		t.starts[i+1] = start{t.starts[i].position + length + 1, t.starts[i].anchor + length>>t.anchorShift + 1}
	}
	t.Symbols = t.starts[t.Sequences].position
	if t.nearest, err = mem.Alloc[uint32](t.Symbols>>nearestShift + 2); err != nil {
		return err
	}
	sequence := 0
	for i := range t.nearest {
		for sequence+1 < t.Sequences && t.starts[sequence+1].position <= i<<nearestShift {
			sequence++
		}
		t.nearest[i] = uint32(sequence)
	}
	if t.seeds, err = mem.Alloc[uint64](t.Symbols/64 + 3); err != nil {
		return err
	}
	t.words, err = mem.Alloc[uint64]((t.Symbols/64+1)*int(t.width) + 4)
	return err
}

// A loader packs blocks of whole groups of 64 positions.
type loader struct {
	codes  []byte
	stored []uint16
	counts [symbols]int
}

func (t *Text) read(ctx context.Context, src io.ReaderAt) error {
	level, err := mem.Alloc[uint64](len(t.seeds)) // positions that equal the next
	if err != nil {
		return err
	}
	defer mem.Free(level)
	block := min(t.Symbols>>14+8, 1024) * 64
	loaders := make([]loader, t.workers(t.threads(), 3*block+8*symbols))
	err = par.For(ctx, len(loaders), (t.Symbols+block-1)/block, func(worker, i int) error {
		l := &loaders[worker]
		if l.codes == nil {
			l.codes, l.stored = make([]byte, block+1), make([]uint16, block+1)
		}
		lo, hi := i*block, min((i+1)*block, t.Symbols)
		if err := l.fill(t, src, lo, min(hi+1, t.Symbols)); err != nil {
			return err
		}
		for p := lo; p < hi; p += 64 {
			group := (*[65]uint16)(l.stored[p-lo:])
			t.seeds[p/64], level[p/64] = slopes(group)
			l.pack(t.words[1+p/64*int(t.width):], group, t.width)
		}
		return nil
	})
	for i := range loaders {
		for c := range t.counts {
			t.counts[c] += loaders[i].counts[c]
		}
	}
	t.counts[0] = t.Sequences
	if err == nil {
		t.findSeeds(level)
	}
	return err
}

// fill reads positions [lo, hi) as they are stored, with zeros after them.
func (l *loader) fill(t *Text, src io.ReaderAt, lo, hi int) error {
	sequence := t.SequenceAt(lo)
	codes := l.codes[:hi-lo-(t.SequenceAt(hi-1)-sequence)]
	if t.starts[t.SequenceAt(hi-1)+1].position == hi {
		codes = codes[:len(codes)-1]
	}
	if got, err := src.ReadAt(codes, int64(lo-sequence)); got < len(codes) {
		return errors.Join(errors.New("read the sequences to sort"), err)
	}
	clear(l.stored)
	for p := lo; p < hi; sequence++ {
		end := min(t.starts[sequence+1].position-1, hi)
		stored := l.stored[p-lo : end-lo]
		for i, c := range codes[:len(stored)] {
			stored[i] = uint16(c) + 1
		}
		p, codes = end+1, codes[len(stored):]
	}
	return nil
}

// slopes returns the positions that are below the next one, and those that equal it.
func slopes(group *[65]uint16) (rising, level uint64) {
	var falling uint64
	for i := range 64 {
		step := uint64(group[i]) - uint64(group[i+1])
		rising, falling = rising<<1|step>>63, falling<<1|-step>>63
	}
	return rising, ^(rising | falling)
}

func (l *loader) pack(words []uint64, group *[65]uint16, width uint) {
	var word uint64
	free := uint(64)
	for i := 0; i < 64; i += 4 {
		a, b, c, d := uint64(group[i]), uint64(group[i+1]), uint64(group[i+2]), uint64(group[i+3])
		l.counts[a%symbols]++
		l.counts[b%symbols]++
		l.counts[c%symbols]++
		l.counts[d%symbols]++
		four := (a<<(width%64)|b)<<(2*width%64) | c<<(width%64) | d
		if 4*width < free {
			free -= 4 * width
			word |= four << (free % 64)
			continue
		}
		over := 4*width - free
		words[0], words = word|four>>(over%64), words[1:]
		word, free = four<<1<<(^over%64), 64-over
	}
}

// findSeeds turns t.seeds from the rising positions into the seeds. A type passes
// leftwards through level positions as a carry does through a sum.
func (t *Text) findSeeds(level []uint64) {
	markAll := func() {
		for _, s := range t.starts[1:] {
			t.seeds[(s.position-1)/64] |= 1 << (63 - (s.position-1)%64)
		}
	}
	markAll()
	var carry, later uint64
	for i := t.Symbols / 64; i >= 0; i-- {
		rising, either := t.seeds[i], t.seeds[i]|level[i]
		var sum uint64
		sum, carry = bits.Add64(rising, either, carry)
		small := rising | either&(sum^rising^either)
		t.seeds[i+1], later = later&^(later>>1|small<<63), small
	}
	t.seeds[0] = later &^ (later>>1 | 1<<63)
	markAll()
	for _, w := range t.seeds {
		t.Seeds += bits.OnesCount64(w)
	}
}

// SeedCounter counts the seeds inside one sequence, which it is given piece by piece.
type SeedCounter struct {
	inner int
	last  byte
	large int // 1 if the last step that was not level went down
}

// Write takes more codes. It never fails.
func (s *SeedCounter) Write(codes []byte) (int, error) {
	inner, last, large := s.inner, int(s.last), s.large
	for _, c := range codes {
		rises, falls := (last-int(c))>>63, (int(c)-last)>>63
		inner, last, large = inner+large&rises, int(c), large&^rises|falls&1
	}
	*s = SeedCounter{inner, byte(last), large}
	return len(codes), nil
}

// Seeds returns the count, the sequence's marker included.
func (s *SeedCounter) Seeds() int { return s.inner + 1 }
