package pfp

import (
	"context"
	"math"
	"math/bits"

	"github.com/slcp/slcp/internal/sort/sais"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

// A group is the phrases that end with one owned suffix. The first is its leader.
type group struct {
	lo, hi int // entries
	length int // of the suffix
}

// groups is the list of all groups in order. It takes the place of the dictionary's
// suffix array. A token is the complement of a run, or else the position of a leader's suffix.
type groups[I sais.Index] struct {
	*sorter
	tokens   []I
	sections []section // and one more
	codeBits uint      // a run is its length<<codeBits | its code
}

// A section is the tokens at the start of sectionSize places.
type section struct{ row, tokens int }

const sectionSize = 1024

// Besides a run, a suffix of the dictionary may be one of these.
const (
	follower = 0 // it leads no group
	mixed    = 1 // its group must be looked at closely
)

func (s *sorter) groupAt(position int) group {
	g := group{lo: s.text.SequenceAt(position)}
	g.hi, g.length = g.lo+1, s.text.Start(g.lo+1)-1-position
	for s.entries[g.hi].shared >= g.length {
		g.hi++
	}
	return g
}

// occurrences counts those of the entries in [lo, hi).
func (s *sorter) occurrences(lo, hi int) int { return int(s.entries[hi].list - s.entries[lo].list) }

// collect turns the suffix array into tokens.
func (g *groups[I]) collect(ctx context.Context) error {
	g.codeBits = uint(max(bits.Len(uint(g.src.Sigma-1)), 1))
	kinds, err := mem.Alloc[uint16](g.letters)
	if err != nil {
		return err
	}
	defer mem.Free(kinds)
	err = par.Ranges(ctx, g.src.Threads, g.phrases, 1<<10, func(lo, hi int) {
		for entry := lo; entry < hi; entry++ {
			g.classify(kinds, entry)
		}
	})
	if err != nil {
		return err
	}
	for _, m := range g.marks {
		kinds[m.position] = mixed
	}
	count := (g.letters + sectionSize - 1) / sectionSize
	if g.sections, err = mem.Alloc[section](count + 1); err != nil {
		return err
	}
	err = par.Ranges(ctx, g.src.Threads, count, 64, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			g.sections[i] = g.tokenize(g.tokens[i*sectionSize:min((i+1)*sectionSize, g.letters)], kinds)
		}
	})
	row := 0
	for i, s := range g.sections {
		g.sections[i].row, row = row, row+s.row
	}
	return err
}

// classify finds the kind of each suffix of an entry, from the longest on.
func (g *groups[I]) classify(kinds []uint16, entry int) {
	start, end := g.text.Start(entry), g.text.Start(entry+1)-1
	shortest := g.entries[entry].shared + 1
	if entry < g.firstFinal {
		shortest = max(shortest, w+1)
	}
	for position, hi := start, entry+1; position <= end-shortest; {
		// A phrase that joins the group has another symbol before the suffix.
		for g.entries[hi].shared >= end-position {
			hi++
		}
		kinds[position] = mixed
		stop, run := end-max(shortest-1, g.entries[hi].shared), g.occurrences(entry, hi)<<g.codeBits
		for position++; position < stop; position++ {
			if kinds[position] = mixed; run <= math.MaxUint16 {
				kinds[position] = uint16(run) | uint16(g.text.CodeBefore(position))
			}
		}
	}
}

// tokenize compacts one section, and returns its size in rows and in tokens.
func (g *groups[I]) tokenize(places []I, kinds []uint16) (size section) {
	var ahead [128]uint64
	var found [sectionSize]uint16
	for lo := 0; lo < len(places); lo += len(ahead) {
		some := places[lo:min(lo+len(ahead), len(places))]
		for i, position := range some {
			ahead[i] = uint64(position) / 4
		}
		mem.Prefetch(mem.Cast[uint64](kinds), ahead[:len(some)])
	}
	for i, position := range places {
		found[i] = kinds[position]
	}
	for i, token := range places {
		kind := found[i]
		if kind == mixed {
			group := g.groupAt(int(token))
			size.row += g.occurrences(group.lo, group.hi)
		} else {
			token = ^I(kind)
			size.row += int(kind >> (g.codeBits % 16))
		}
		places[size.tokens] = token
		size.tokens += int(uint32(follower-int32(kind)) >> 31)
	}
	return size
}
