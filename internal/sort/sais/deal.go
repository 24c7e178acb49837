package sais

import (
	"context"
	"math/bits"

	"github.com/slcp/slcp/internal/sys/par"
)

// stretch is the most positions whose seeds are listed at once.
const stretch = 1024

// listSeeds lists the seeds in [lo, lo+stretch) as entries with no key.
func (s *seedSort) listSeeds(list *[stretch]uint64, lo int) []uint64 {
	previous := max(lo-64, 0)
	if lo > 0 && s.seeds[lo/64-1] != 0 {
		previous = lo - 1 - bits.TrailingZeros64(s.seeds[lo/64-1])
	}
	count, stop, reach := 0, s.nextStop(previous), s.contextLen
	for i, word := range s.seeds[lo/64 : min((lo+stretch)/64, len(s.seeds))] {
		for word = bits.Reverse64(word); word != 0; word &= word - 1 {
			p := lo + i*64 + bits.TrailingZeros64(word)
			e := uint64(p) << 1
			if stop < p || p-previous >= reach {
				e, stop = e|careful, s.nextStop(p)
			}
			list[count%stretch], previous = e, p
			count++
		}
	}
	return list[:count]
}

// window returns the symbols of the seed at p from depth on, and none past a marker.
// When naming, ones follow the next seed: a substring that ends is the larger.
func (s *seedSort) window(p, depth int) uint64 {
	w := s.from(p + depth)
	if s.naming {
		from := p + max(depth-1, 1)
		w |= ^uint64(0) >> (uint(from+s.seedDistance(from)+1-p-depth) * s.width)
	}
	return s.cut(w)
}

// deal puts the seeds in their buckets, in text order and with their first keys.
// It returns where each bucket ends.
func (s *seedSort) deal(ctx context.Context) ([]int, error) {
	bucketBits := uint(s.bucketLen) * s.width
	stretches := (s.Symbols + stretch - 1) / stretch
	next := make([][]int, s.workers(s.threads(), 8<<bucketBits+8*stretch))
	scan := func(visit func(next []int, list []uint64)) error {
		return par.For(ctx, len(next), len(next), func(_, part int) error {
			if next[part] == nil {
				next[part] = make([]int, 1<<bucketBits)
			}
			var list [stretch]uint64
			for i := stretches * part / len(next); i < stretches*(part+1)/len(next); i++ {
				visit(next[part], s.listSeeds(&list, i*stretch))
				if i%1024 == 0 && ctx.Err() != nil {
					break
				}
			}
			return ctx.Err()
		})
	}
	err := scan(s.count)
	if err != nil {
		return nil, err
	}
	total := 0
	for bucket := range next[0] {
		for _, part := range next {
			part[bucket], total = total, total+part[bucket]
		}
	}
	return next[len(next)-1], scan(s.place)
}

func (s *seedSort) count(next []int, list []uint64) {
	shift := 64 - uint(s.bucketLen)*s.width
	for _, e := range list {
		w := s.cut(s.from(int(e >> 1)))
		if s.naming {
			w = s.window(int(e>>1), 0)
		}
		next[w>>(shift%64)]++
	}
}

func (s *seedSort) place(next []int, list []uint64) {
	shift, keyBits := 64-uint(s.bucketLen)*s.width, uint(s.keyLen)*s.width
	for _, e := range list {
		w := s.cut(s.from(int(e >> 1)))
		if s.naming {
			w = s.window(int(e>>1), 0)
		}
		at := &next[w>>(shift%64)]
		s.entries[*at] = w>>((shift-keyBits)%64)&(1<<(keyBits%64)-1)<<(s.low%64) | e
		*at++
	}
}
