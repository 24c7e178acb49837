package lcpcode

import (
	"math/bits"
	"sort"

	"github.com/slcp/slcp/internal/succinct"
)

const (
	runsHeaderBits = 2 * 64
	// A window's blocks are the shortest that hold this many steps on average.
	blockSteps = 64
)

// Runs is a view of the run-length encoded PLCP bit vector of a window.
type Runs []uint64

// directory gives, for each block of 2^shift positions, its first bit and the end at its first position.
type directory struct {
	shift, startWidth, endWidth uint64
}

func (d directory) entry(block uint64) uint64 {
	return runsHeaderBits + block*(d.startWidth+d.endWidth)
}

// AppendRuns appends a Runs to dst.
func AppendRuns(dst []uint64, steps []Step) []uint64 {
	size, base := windowSize(steps), steps[0].end()
	d := directory{
		shift:    widthOf(min(size*blockSteps/uint64(len(steps)), size) - 1),
		endWidth: widthOf(steps[len(steps)-1].end() - base),
	}
	blocks := (size-1)>>d.shift + 1

	var total uint64
	for i, rest := uint64(0), steps; i < blocks; i++ {
		b := planBlock(rest, i, d.shift, total)
		total, rest = b.limit(rest), rest[b.count:]
	}
	d.startWidth = widthOf(total)

	first := d.entry(blocks)
	dst, out := succinct.Extend(dst, streamWords(first+total))
	out[0] = size | blocks<<24 | d.shift<<40 | d.startWidth<<48 | d.endWidth<<56
	out[1] = base
	for i, rest, at := uint64(0), steps, first; i < blocks; i++ {
		succinct.Put(out, d.entry(i), at-first)
		succinct.Put(out, d.entry(i)+d.startWidth, rest[0].end()-base)
		b := planBlock(rest, i, d.shift, at)
		b.write(out, at, rest)
		at, rest = b.limit(rest), rest[b.count:]
	}
	return dst
}

// locate returns the first bit of a block and the end at its first position.
func (r Runs) locate(block uint64) (start, end uint64) {
	d := directory{r.shift(), r[0] >> 48 & 63, r[0] >> 56}
	at := d.entry(block)
	return d.entry(r[0]>>24&0xffff) + field(r, at, d.startWidth), r[1] + field(r, at+d.startWidth, d.endWidth)
}

func (r Runs) shift() uint64 { return r[0] >> 40 & 31 }

// At returns PLCP[i].
func (r Runs) At(i uint32) uint64 {
	pos, shift := uint64(i), r.shift()
	start, end := r.locate(pos >> shift)
	var b block
	b.read(r, start, shift)
	if passed := b.rank(r, pos&(1<<shift-1)); passed > 0 {
		end += b.rise(r, passed-1, succinct.Select(r, b.riseHighs, passed-1))
	}
	return end - pos
}

// Fill sets dst to the values from PLCP[from] on.
func (r Runs) Fill(from uint32, dst []uint64) {
	shift := r.shift()
	for pos := uint64(from); len(dst) > 0; {
		offset := pos & (1<<shift - 1)
		part := dst[:min(1<<shift-offset, uint64(len(dst)))]
		start, end := r.locate(pos >> shift)
		var b block
		b.read(r, start, shift)
		b.spread(r, offset, part)
		// Rises only grow, so a running maximum fills the gaps without a branch for each step.
		var rise uint64
		for j, v := range part {
			rise = max(rise, v)
			part[j] = end - pos + rise
			pos++
		}
		dst = dst[len(part):]
	}
}

// block lays out the steps whose Last lies in one block of positions, bar the window's last.
// With each goes a rise: the end of the step after it, less the end at the block's first position.
type block struct {
	shift, count     uint64
	lastLow, riseLow uint64 // low bits of the two Elias-Fano codes
	bitmap           bool   // the Lasts are a plain bit vector

	// Where the parts start.
	lastHighs, lastLows, riseLows, riseHighs uint64
}

const riseLowBits = 6

// planBlock fits block number index, whose first step is steps[0], at bit start.
func planBlock(steps []Step, index, shift, start uint64) (b block) {
	b.shift = shift
	b.count = uint64(sort.Search(min(len(steps)-1, 1<<shift), func(j int) bool { return uint64(steps[j].Last)>>shift > index }))
	if b.count > 0 {
		// One more low bit costs count bits and halves the unary part.
		for excess := b.excess(steps, b.count-1); excess>>b.riseLow-excess>>(b.riseLow+1) > b.count; {
			b.riseLow++
		}
	}
	b.layOut(start)
	return b
}

// excess is what is stored of rise j: each step rises by at least one, and that goes without saying.
func (*block) excess(steps []Step, j uint64) uint64 {
	return steps[j+1].end() - steps[0].end() - (j + 1)
}

func (b *block) layOut(start uint64) {
	shift := b.shift & 63
	b.lastHighs = start + shift + 1 + riseLowBits
	b.lastLow = (shift - widthOf(b.count-1)) & 63
	b.lastLows = b.lastHighs + b.count + 1<<shift>>b.lastLow
	b.riseLows = b.lastLows + b.count*b.lastLow
	if b.bitmap = b.riseLows >= b.lastHighs+1<<shift; b.bitmap {
		b.riseLows = b.lastHighs + 1<<shift
	}
	b.riseHighs = b.riseLows + b.count*b.riseLow
}

// limit returns the first bit after the block.
func (b *block) limit(steps []Step) uint64 {
	if b.count == 0 {
		return b.lastHighs
	}
	return b.riseHighs + b.excess(steps, b.count-1)>>b.riseLow + b.count
}

func (b *block) write(out []uint64, start uint64, steps []Step) {
	if b.count == 0 {
		return
	}
	succinct.Put(out, start, b.count<<riseLowBits|b.riseLow)
	inBlock := uint64(1)<<b.shift - 1
	if b.bitmap {
		for _, s := range steps[:b.count] {
			setBit(out, b.lastHighs+uint64(s.Last)&inBlock)
		}
	} else {
		setBits(out, b.lastHighs, b.lastLows-b.lastHighs)
		low := b.lastLow & 63
		for j := range b.count {
			last := uint64(steps[j].Last) & inBlock
			at := b.lastHighs + last>>low + j
			out[at>>6] &^= 1 << (at & 63)
			succinct.Put(out, b.lastLows+j*low, last&(1<<low-1))
		}
	}
	low := b.riseLow & 63
	for j := range b.count {
		excess := b.excess(steps, j)
		setBit(out, b.riseHighs+excess>>low+j)
		if low > 0 {
			succinct.Put(out, b.riseLows+j*low, excess&(1<<low-1))
		}
	}
}

func (b *block) read(words []uint64, start, shift uint64) {
	head := field(words, start, shift+1+riseLowBits)
	b.shift, b.count, b.riseLow = shift, head>>riseLowBits, head&(1<<riseLowBits-1)
	b.layOut(start)
}

// rank counts the steps whose Last lies before the given offset in the block.
func (b *block) rank(words []uint64, offset uint64) uint64 {
	if b.count == 0 {
		return 0
	}
	if b.bitmap {
		ones, at := 0, b.lastHighs
		for ; offset >= 64; at, offset = at+64, offset-64 {
			ones += bits.OnesCount64(succinct.Peek(words, at))
		}
		return uint64(ones + bits.OnesCount64(field(words, at, offset)))
	}
	low := b.lastLow & 63
	bucket, j := offset>>low, uint64(0)
	if bucket > 0 {
		j = succinct.Select(words, b.lastHighs, bucket-1) + 1 - bucket
	}
	for field(words, b.lastHighs+bucket+j, 1) == 0 && field(words, b.lastLows+j*low, low) < offset&(1<<low-1) {
		j++
	}
	return j
}

// rise returns rise j, whose set bit lies high bits into the unary part.
func (b *block) rise(words []uint64, j, high uint64) uint64 {
	return (high-j)<<(b.riseLow&63) + field(words, b.riseLows+j*b.riseLow, b.riseLow) + j + 1
}

// spread clears dst, which stands for the block from offset on, and writes each rise where it takes effect.
func (b *block) spread(words []uint64, offset uint64, dst []uint64) {
	clear(dst)
	if b.count == 0 {
		return
	}
	lasts, rises := scanFrom(words, b.lastHighs, ^uint64(0)), scanFrom(words, b.riseHighs, 0)
	if b.bitmap {
		lasts = scanFrom(words, b.lastHighs, 0)
	}
	for j := range b.count {
		var last, high uint64
		lasts, last = lasts.next(words)
		if last -= b.lastHighs; !b.bitmap {
			last = (last-j)<<(b.lastLow&63) | field(words, b.lastLows+j*b.lastLow, b.lastLow)
		}
		at := max(last+1, offset) - offset
		if at >= uint64(len(dst)) {
			return
		}
		rises, high = rises.next(words)
		dst[at] = b.rise(words, j, high-b.riseHighs)
	}
}
