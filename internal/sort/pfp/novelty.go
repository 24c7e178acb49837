package pfp

import (
	"context"
	"errors"
)

const sampleRate = 16 // one distinct phrase in this many is remembered

// earlySymbols is the least text that proves a longer one repetitive.
const earlySymbols = 16 << 20

// Repetitive reports whether some stretch that Read could take has a dictionary of less
// than the given share of its symbols. It is an estimate from a sample of the phrases. It
// reads on, at a small part of the cost of sorting, until that is so or Read would be full.
func Repetitive(ctx context.Context, src Source, share float64) (bool, error) {
	books := &ledger{limit: src.Memory}
	defer books.close()
	seen, novel := newTable(books), int64(0)
	tally := func(b *block) error {
		for _, s := range b.spans {
			switch {
			case s.phrase != unknown:
				novel += int64(s.hi - s.lo)
			case s.hash%sampleRate == 0 && seen.find(s.hash, func(int32) bool { return true }) == unknown:
				novel += sampleRate * int64(s.hi-s.lo)
				if err := seen.add(s.hash); err != nil {
					return err
				}
			}
		}
		return nil
	}
	r, err := newReader(src, books)
	for err == nil {
		var blocks []block
		blocks, err = r.round(ctx, func() error { return nil }, func(b *block) { hashSpans(b.text, b.spans) })
		for i := 0; i < len(blocks) && err == nil; i++ {
			err = blocks[i].each(tally)
		}
		repetitive := float64(novel) < share*float64(r.offset)
		full := Memory(r.offset, int64(r.sequence), novel) > src.Memory
		if err == nil && (r.ended || full || repetitive && r.offset >= earlySymbols) {
			return repetitive, nil
		}
	}
	if errors.Is(err, errFull) {
		return false, nil
	}
	return false, err
}
