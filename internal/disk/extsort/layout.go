package extsort

import (
	"math/bits"

	"github.com/slcp/slcp/internal/sys/job"
)

const (
	minPageBytes  = 256
	poorPageBytes = 1 << 10 // below this, wide records cost less than the small writes
	goodPageBytes = 4 << 10
	maxPageBytes  = 64 << 10
	maxFanOut     = 8 << 10 // more open pages than this thrash the cache
	minFanOut     = 4

	wideBytes      = 16      // a key and a value, in a word each
	partitionBytes = 48      // of a partition and its counts
	workerBytes    = 9 << 10 // of a worker's full lines, and its batch in a split
)

// layout is how one level of a sorter divides its keys and its memory.
type layout struct {
	keys                              uint64
	windowShift, partShift, valueBits uint
	threads                           int
	recordBytes                       int
	wide                              bool // a key within its partition does not fit beside its value

	pageLen   int // in records, the link's line included
	poolPages int64
	inner     int64 // the next level's memory
}

// OpenPageMemory is what a sorter needs, beyond its records, to work in one level.
func OpenPageMemory(threads, windows int) int64 { return 2 * int64(threads*windows) * goodPageBytes }

// DiskPerRecord bounds the scratch space that a record takes in a sorter from New,
// where the keys are spread evenly.
func DiskPerRecord[T Record](env job.Env, keys uint64, windowShift, valueBits uint) float64 {
	return newLayout[T](env, keys, windowShift, valueBits).diskPerRecord(env)
}

func (l layout) diskPerRecord(env job.Env) float64 {
	own := float64(l.recordBytes*l.recordLen()*l.pageLen) / float64(l.pageLen-lineLen)
	if !l.splits() {
		return own
	}
	env = env.AtMost(l.inner)
	return own + layOut(env, 1<<l.partShift, l.windowShift, l.valueBits, l.recordBytes).diskPerRecord(env)/float64(l.parts())
}

func newLayout[T Record](env job.Env, keys uint64, windowShift, valueBits uint) layout {
	return layOut(env, keys, windowShift, valueBits, bits.Len64(uint64(^T(0)))/8)
}

func layOut(env job.Env, keys uint64, windowShift, valueBits uint, recordBytes int) layout {
	l := layout{
		keys: keys, windowShift: windowShift, partShift: windowShift, valueBits: valueBits,
		threads: env.Threads, recordBytes: recordBytes,
	}
	levels := l.levels(env.Memory)
	fanOut := l.fanOut(env.Memory / levels)
	for l.parts() > fanOut && l.partShift+valueBits < 8*uint(recordBytes) {
		l.partShift++
	}
	l.wide = l.parts() > fanOut && 2*l.openPages()*poorPageBytes > l.share(env.Memory, levels)
	for l.wide && l.parts() > fanOut {
		l.partShift++
	}
	memory := l.share(env.Memory, levels)
	l.inner = env.Memory - memory
	l.pageLen = maxPageBytes / recordBytes
	for l.pageBytes() > minPageBytes && (!l.pagesFit(memory) || l.pageLen > 1<<l.partShift) {
		l.pageLen /= 2
	}
	all := int64(keys) * int64(l.recordLen()) / int64(l.pageLen-lineLen)
	l.poolPages = max(l.openPages(), min((memory-l.heapBytes())/l.pageBytes(), l.openPages()+all))
	return l
}

func (l layout) parts() int64     { return int64((l.keys + 1<<l.partShift - 1) >> l.partShift) }
func (l layout) openPages() int64 { return int64(l.threads) * l.parts() }
func (l layout) pageBytes() int64 { return int64(l.pageLen * l.recordBytes) }

// fanOut returns how many partitions can have good pages in that much memory.
func (l layout) fanOut(memory int64) int64 {
	return min(max(memory/OpenPageMemory(l.threads, 1), minFanOut), maxFanOut)
}

// levels returns the fewest levels that reach every window on equal shares of the memory.
func (l layout) levels(memory int64) int64 {
	for levels := int64(1); ; levels++ {
		fanOut, windows := l.fanOut(memory/levels), int64((l.keys+1<<l.windowShift-1)>>l.windowShift)
		fanOutBits := bits.Len64(uint64(fanOut)) - 1
		if windows <= fanOut<<(fanOutBits*int(levels-1)) {
			return levels
		}
	}
}

// pagesFit reports whether the open pages take at most half of the memory, and leave room for the heap.
func (l layout) pagesFit(memory int64) bool {
	open := l.openPages() * l.pageBytes()
	return open+max(open, l.heapBytes()) <= memory
}

// splits reports whether a partition is many windows, and so needs a further level.
func (l layout) splits() bool { return l.partShift > l.windowShift }

// share returns this level's part of the memory.
func (l layout) share(memory, levels int64) int64 {
	if l.splits() {
		return memory / levels
	}
	return memory
}

// recordLen is how many entries of a page a record takes.
func (l layout) recordLen() int {
	if l.wide {
		return wideBytes / l.recordBytes
	}
	return 1
}

// heapBytes is what a level holds beside its pool.
func (l layout) heapBytes() int64 {
	return l.openPages()*int64(lineLen*l.recordBytes+partitionBytes) + int64(l.threads)*(workerBytes+l.pageBytes())
}
