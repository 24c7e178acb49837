package lcpcode

import (
	"math/bits"

	"github.com/slcp/slcp/internal/codec/succinct"
)

const (
	plainHeaderBits = 3 * 64
	// Select starts from the first one of a group of this many.
	groupOnes = 256
	// A group that spans more bits than this lists its ones, so that no select scans further.
	longGroup = 1 << 14
)

// Plain is a view of a window's part of the 2n-bit PLCP vector, with select.
type Plain []uint64

// plainReader gives the slot of the one of each position, for positions that never fall.
type plainReader struct {
	steps []Step
	base  uint64
}

func (c *plainReader) one(i uint64) uint64 {
	c.steps = seek(c.steps, i)
	return c.steps[0].end() - c.base + i
}

// seek drops the steps before the one that holds position i.
func seek(steps []Step, i uint64) []Step {
	j := 0
	for uint64(steps[j].Last) < i {
		j++
	}
	return steps[j:]
}

// group returns the first one of the group that starts at position i, and whether the group is long.
// The reader is left at the group's last position.
func (c *plainReader) group(i, size uint64) (first uint64, long bool) {
	first = c.one(i)
	return first, c.one(min(i+groupOnes, size)-1)-first > longGroup
}

// AppendPlain appends a Plain to dst. It takes a bit for each position, and one for
// each unit by which i + PLCP[i] grows within the window.
func AppendPlain(dst []uint64, steps []Step) []uint64 {
	size, _ := survey(steps)
	base := steps[0].end()
	length := steps[len(steps)-1].end() - base + size
	width, groups := widthOf(length), (size+groupOnes-1)/groupOnes

	var listed uint64
	for i, c := uint64(0), (plainReader{steps, base}); i < size; i += groupOnes {
		if _, long := c.group(i, size); long {
			listed += min(groupOnes, size-i)
		}
	}
	lists := plainHeaderBits + groups*(width+1)
	vector := lists + listed*width
	dst, out := succinct.Extend(dst, streamWords(vector+length))
	out[0], out[1], out[2] = size|width<<24, base, lists|vector<<32

	listed = 0
	for i, c := uint64(0), (plainReader{steps, base}); i < size; i += groupOnes {
		each := c
		first, long := c.group(i, size)
		entry := first << 1
		if long {
			entry = listed<<1 | 1
			for j := i; j < min(i+groupOnes, size); j++ {
				succinct.Put(out, lists+listed*width, each.one(j))
				listed++
			}
		}
		succinct.Put(out, plainHeaderBits+i/groupOnes*(width+1), entry)
	}

	var i uint64
	for _, s := range steps {
		setBits(out, vector+s.end()-base+i, uint64(s.Last)+1-i)
		i = uint64(s.Last) + 1
	}
	return dst
}

func (p Plain) vector() uint64 { return p[2] >> 32 }

// one returns the slot in the vector of the one of position i.
func (p Plain) one(i uint64) uint64 {
	width := p[0] >> 24 & 63
	entry := field(p, plainHeaderBits+i/groupOnes*(width+1), width+1)
	if entry&1 != 0 {
		return field(p, p[2]&(1<<32-1)+(entry>>1+i%groupOnes)*width, width)
	}
	return entry>>1 + succinct.Select(p, p.vector()+entry>>1, i%groupOnes)
}

// At returns PLCP[i].
func (p Plain) At(i uint32) uint64 { return p[1] + p.one(uint64(i)) - 2*uint64(i) }

// Fill sets dst to the values from PLCP[from] on.
func (p Plain) Fill(from uint32, dst []uint64) {
	if len(dst) == 0 {
		return
	}
	at := p.vector() + p.one(uint64(from))
	index := at >> 6
	word := p[index] &^ (1<<(at&63) - 1)
	offset := p[1] - p.vector() - 2*uint64(from)
	for j := range dst {
		for word == 0 {
			index++
			word = p[index]
		}
		dst[j] = offset + index<<6 + uint64(bits.TrailingZeros64(word)) - 2*uint64(j)
		word &= word - 1
	}
}
