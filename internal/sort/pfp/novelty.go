package pfp

import "context"

const (
	sampleRate = 16 // one distinct phrase in this many is remembered

	// After this many symbols, a dictionary of under half the limit is proof enough.
	earlySymbols = 16 << 20
)

// Repetitive reports whether the dictionary would hold less than the given share of the
// symbols. It is an estimate, made at a small part of the cost of Read.
func Repetitive(ctx context.Context, src Source, share float64) (bool, error) {
	r, err := newReader(src)
	if err != nil {
		return false, err
	}
	defer r.free()
	var seen table
	defer seen.free()
	novel, room := 0.0, int(src.Memory/2/tableBytes)
	tally := func(b *block) error {
		for _, s := range b.spans {
			switch {
			case s.phrase != unknown:
				novel += float64(s.hi - s.lo)
			case s.hash%sampleRate == 0 && seen.find(s.hash, func(int32) bool { return true }) < 0:
				if novel += sampleRate * float64(s.hi-s.lo+1); seen.used < room {
					if err := seen.add(s.hash); err != nil {
						return err
					}
				}
			}
		}
		return nil
	}
	for !r.ended && (r.offset < earlySymbols || novel > share/2*float64(r.offset)) {
		blocks, err := r.round(ctx, func(*block) {})
		for i := 0; i < len(blocks) && err == nil; i++ {
			err = blocks[i].each(tally)
		}
		if err != nil {
			return false, err
		}
	}
	return novel < share*float64(r.offset), nil
}
