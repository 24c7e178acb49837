package pfp

import (
	"bytes"
	"context"

	"github.com/slcp/slcp/internal/sort/sais"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

// renumber packs the dictionary in order of reversals, and rewrites the parse in
// names: the sequences' numbers for their ends, and then the phrases in lexicographic order.
func (s *sorter) renumber(ctx context.Context) error {
	entryOf, err := mem.Alloc[int32](s.phrases)
	if err != nil {
		return err
	}
	defer mem.Free(entryOf)
	if err := s.loadDictionary(ctx, entryOf); err != nil {
		return err
	}
	sorted, err := s.forwards(ctx)
	defer mem.Free(sorted)
	if err != nil {
		return err
	}
	release(&s.dictionary)
	uses, err := mem.Alloc[use](s.phrases)
	if err != nil {
		return err
	}
	defer mem.Free(uses)
	if s.named, err = mem.Alloc[int32](s.phrases); err != nil {
		return err
	}
	for i, k := range sorted {
		s.named[i] = entryOf[k.phrase]
		uses[k.phrase] = use{name: int32(s.sequences + i), owned: s.starts[k.phrase+1] - s.starts[k.phrase] - w}
		if int(s.named[i]) >= s.firstFinal {
			uses[k.phrase].owned += w + 1
		}
	}
	release(&s.starts)
	if err := s.rename(ctx, uses, entryOf); err != nil {
		return err
	}
	for number, u := range uses {
		s.entries[entryOf[number]+1].list = u.count
	}
	for i := range s.phrases {
		s.entries[i+1].list += s.entries[i].list
	}
	return nil
}

// A use is what rename needs to know and finds out about a phrase.
type use struct {
	owned int // suffixes
	name  int32
	count uint32
}

// rename rewrites the parse, counts the uses of each phrase, and marks the anchors.
func (s *sorter) rename(ctx context.Context, uses []use, entryOf []int32) (err error) {
	if s.marks, err = mem.Alloc[mark](s.anchors); err != nil {
		return err
	}
	var sequence, anchors int32
	toAnchor := 0
	return par.Ranges(ctx, 1, s.parsed, 1<<20, func(lo, hi int) {
		for i, number := range s.parse[lo:hi] {
			if number == endMark {
				s.parse[lo+i], sequence, toAnchor = sequence, sequence+1, 0
				continue
			}
			u := &uses[number]
			s.parse[lo+i] = u.name
			u.count++
			for ; toAnchor < u.owned; toAnchor += 1 << s.src.AnchorShift {
				s.marks[anchors] = mark{s.text.Start(int(entryOf[number])) + toAnchor, uint32(lo + i), anchors}
				anchors++
			}
			toAnchor -= u.owned
		}
	})
}

func (s *sorter) loadDictionary(ctx context.Context, entryOf []int32) error {
	sorted, err := s.backwards(ctx)
	defer mem.Free(sorted)
	if err != nil {
		return err
	}
	if s.entries, err = mem.Alloc[phrase](s.phrases + 1); err != nil {
		return err
	}
	ordered, err := mem.Alloc[byte](len(s.dictionary))
	if err != nil {
		return err
	}
	defer mem.Free(ordered)
	total := 0
	for i, k := range sorted {
		if k.key&finalKey == 0 {
			s.firstFinal++
		}
		sorted[i].key, entryOf[k.phrase] = uint64(total), int32(i) // now its offset
		total += s.starts[k.phrase+1] - s.starts[k.phrase]
	}
	s.entries[s.phrases].shared = -1
	err = par.Ranges(ctx, s.src.Threads, s.phrases, 1<<12, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			text, e := s.phrase(sorted[i].phrase), &s.entries[i]
			copy(ordered[sorted[i].key:], text)
			if e.shared = -1; i > 0 && i != s.firstFinal {
				e.shared = commonSuffix(s.phrase(sorted[i-1].phrase), text)
			}
			if i < s.firstFinal {
				e.last = text[len(text)-w-1]
			}
		}
	})
	if err != nil {
		return err
	}
	s.text, err = sais.Load(ctx, sais.Source{
		Symbols: bytes.NewReader(ordered), Sequences: s.phrases, Sigma: s.src.Sigma, AnchorShift: 62, Threads: s.src.Threads,
		Length: func(i int) int64 { return int64(len(s.phrase(sorted[i].phrase))) },
	})
	return err
}
