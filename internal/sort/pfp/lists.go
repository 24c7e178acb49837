package pfp

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/slcp/slcp/internal/sort/sais"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

// A mark follows an anchor through the sort.
type mark struct {
	position int    // in the dictionary; at last, that of its group's leader
	at       uint32 // its index in the parse; at last, its occurrence
	anchor   int32
}

// none stands for the phrase before a parse suffix that follows none.
const none = math.MaxUint32

// listOccurrences sorts the parse and lists the occurrences of each phrase in that order.
func (s *sorter) listOccurrences(ctx context.Context) error {
	sa, err := mem.Alloc[int32](s.parsed)
	if err != nil {
		return err
	}
	defer mem.Free(sa)
	spare, err := mem.Alloc[int32](s.spare())
	if err != nil {
		return err
	}
	err = sais.Ints(ctx, s.parse, sa, spare, s.sequences+s.phrases)
	if mem.Free(spare); err != nil {
		return err
	}
	if err := s.readBackwards(ctx, sa); err != nil {
		return err
	}

	// Each list's start runs to its end, and is then put back.
	s.lists, s.parse = mem.Cast[uint32](s.parse[:cap(s.parse)]), nil
	err = par.Ranges(ctx, 1, s.parsed, 1<<20, func(lo, hi int) {
		for i, v := range mem.Cast[uint32](sa[lo:hi]) {
			if v != none {
				next := &s.entries[v/2].list
				s.lists[*next] = uint32(lo+i)*2 + v%2
				*next++
			}
		}
	})
	for i := s.phrases; i > 0; i-- {
		s.entries[i].list = s.entries[i-1].list
	}
	if s.entries[0].list = 0; err != nil {
		return err
	}
	return s.placeMarks(ctx)
}

// readBackwards replaces each parse suffix by the entry of the phrase before it, times two,
// plus one if that starts a sequence. It fills s.before and finds the marks' occurrences.
func (s *sorter) readBackwards(ctx context.Context, sa []int32) (err error) {
	if s.before, err = mem.Alloc[byte](s.parsed); err != nil {
		return err
	}
	for _, m := range s.marks {
		s.parse[m.at] |= math.MinInt32
	}
	parse, ends, found := s.parse, int32(s.sequences), s.rows // the rows are not known yet
	err = par.Ranges(ctx, s.src.Threads, s.parsed, 1<<16, func(lo, hi int) {
		var ahead [64]uint64
		for row := lo; row < hi; row++ {
			if row%len(ahead) == 0 && row+2*len(ahead) <= hi {
				for i, q := range sa[row+len(ahead):][:len(ahead)] {
					ahead[i] = uint64(q-1) / 2
				}
				mem.Prefetch(mem.Cast[uint64](parse), ahead[:])
			}
			at := sa[row] - 1
			if sa[row] = -1; at < 0 || parse[at]&math.MaxInt32 < ends {
				continue
			}
			first := uint32(1)
			if name := parse[max(at-1, 0)] & math.MaxInt32; at > 0 && name >= ends {
				s.before[row], first = s.entries[s.named[name-ends]].last, 0
			}
			sa[row] = int32(uint32(s.named[parse[at]&math.MaxInt32-ends])*2 + first)
			if parse[at] < 0 {
				i, _ := slices.BinarySearchFunc(s.marks, uint32(at), func(m mark, at uint32) int { return cmp.Compare(m.at, at) })
				for ; i < len(s.marks) && s.marks[i].at == uint32(at); i++ {
					found[i] = uint64(row)*2 + uint64(first)
				}
			}
		}
	})
	for i := range s.marks {
		s.marks[i].at = uint32(found[i])
	}
	return err
}

// placeMarks moves each mark to the leader of its group, and sorts the marks.
func (s *sorter) placeMarks(ctx context.Context) error {
	lower := s.named // by entry, the nearest one before that shares less
	for i := range lower {
		j := int32(i - 1)
		for j >= 0 && s.entries[j].shared >= s.entries[i].shared {
			j = lower[j]
		}
		lower[i] = j
	}
	err := par.Ranges(ctx, 1, len(s.marks), 1<<16, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			m := &s.marks[i]
			entry := s.text.SequenceAt(m.position)
			length := s.text.Start(entry+1) - 1 - m.position
			for s.entries[entry].shared >= length {
				entry = int(lower[entry])
			}
			m.position, s.entries[entry].anchored = s.text.Start(entry+1)-1-length, true
		}
	})
	if err == nil {
		slices.SortFunc(s.marks, func(a, b mark) int {
			if a.position != b.position {
				return a.position - b.position
			}
			return cmp.Compare(a.at, b.at)
		})
	}
	return err
}
