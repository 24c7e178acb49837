package pfp

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

// A keyed phrase carries a number that orders it as far as 64 bits can.
type keyed struct {
	key    uint64
	phrase int32
}

// orderBits returns how many bits of a key choose its bucket.
func orderBits(phrases int) int { return min(bits.Len(uint(phrases/16))+1, 16) }

// order returns the phrases sorted by key, and then by compare. The caller frees the list.
func (p *Parse) order(ctx context.Context, key func([]byte) uint64, compare func(a, b []byte) int) ([]keyed, error) {
	keys, err := mem.Alloc[uint64](p.phrases)
	if err != nil {
		return nil, err
	}
	defer mem.Free(keys)
	err = par.Ranges(ctx, p.src.Threads, p.phrases, 1<<12, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			keys[i] = key(p.phrase(int32(i)))
		}
	})
	if err != nil {
		return nil, err
	}
	sorted, err := mem.Alloc[keyed](p.phrases)
	if err != nil {
		return nil, err
	}
	shift := 64 - orderBits(p.phrases)
	starts := make([]int32, 1<<(64-shift)+1)
	for _, key := range keys {
		starts[key>>shift]++
	}
	for i := 1; i < len(starts); i++ {
		starts[i] += starts[i-1]
	}
	for i, key := range keys {
		starts[key>>shift]--
		sorted[starts[key>>shift]] = keyed{key, int32(i)}
	}
	return sorted, par.Ranges(ctx, p.src.Threads, len(starts)-1, 16, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			slices.SortFunc(sorted[starts[i]:starts[i+1]], func(a, b keyed) int {
				if a.key != b.key {
					return cmp.Compare(a.key, b.key)
				}
				return compare(p.phrase(a.phrase), p.phrase(b.phrase))
			})
		}
	})
}

// pack returns the first codes from text[at] on, in steps of step, in the top 63 bits.
func (p *Parse) pack(text []byte, at, step int) (key uint64) {
	width := uint(max(bits.Len(uint(p.src.Sigma-1)), 1))
	for shift := uint(63); shift >= width && uint(at) < uint(len(text)); at += step {
		shift -= width
		key |= uint64(text[at]) << (shift % 64)
	}
	return key
}

// forwards lists the phrases in lexicographic order.
func (p *Parse) forwards(ctx context.Context) ([]keyed, error) {
	return p.order(ctx, func(text []byte) uint64 { return p.pack(text, 0, 1) << 1 }, bytes.Compare)
}

// finalKey marks the keys of final phrases in backwards.
const finalKey = 1 << 63

// backwards lists the phrases in order of their reversals, the final ones last.
func (p *Parse) backwards(ctx context.Context) ([]keyed, error) {
	key := func(text []byte) uint64 {
		if isFinal(text) {
			return p.pack(text, len(text)-1, -1) | finalKey
		}
		return p.pack(text, len(text)-1, -1)
	}
	return p.order(ctx, key, func(a, b []byte) int {
		shared := commonSuffix(a, b)
		if shared == len(a) || shared == len(b) {
			return len(a) - len(b)
		}
		return int(a[len(a)-1-shared]) - int(b[len(b)-1-shared])
	})
}

func commonSuffix(a, b []byte) int {
	most := min(len(a), len(b))
	a, b = a[len(a)-most:], b[len(b)-most:]
	i := most
	for ; i >= 8; i -= 8 {
		if differ := binary.LittleEndian.Uint64(a[i-8:]) ^ binary.LittleEndian.Uint64(b[i-8:]); differ != 0 {
			return most - i + bits.LeadingZeros64(differ)/8
		}
	}
	for i > 0 && a[i-1] == b[i-1] {
		i--
	}
	return most - i
}
