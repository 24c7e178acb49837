package lcpbuild

import (
	"encoding/binary"

	"github.com/slcp/slcp/internal/codec/lcpcode"
	"github.com/slcp/slcp/internal/disk/extsort"
	"github.com/slcp/slcp/internal/disk/worklog"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/sys/mem"
)

// unpacker is one worker's view of a logged window.
type unpacker struct {
	layout
	lo, hi uint64
	steps  []lcpcode.Step // the strictly minimal values, and the window's last
	listed []listed       // those of the steps that have a row
	stats  store.LCPStats

	data, grid []byte
}

// listed is the row of a step.
type listed struct{ step, row uint64 }

// maxSteps bounds the steps in a record of that many bytes.
func (l layout) maxSteps(size int) int {
	entry := 2
	if l.leastWithRow == 0 {
		entry += l.rowBytes
	}
	return min(size/entry, 1<<l.geometry.WindowShift) + 1
}

func (l layout) unpackerMemory(size int) int64 { return int64(size + 32*l.maxSteps(size)) }

func (u *unpacker) allocate(size int) (err error) {
	if u.data, err = mem.Alloc[byte](size); err != nil {
		return err
	}
	if u.steps, err = mem.Alloc[lcpcode.Step](u.maxSteps(size)); err != nil {
		return err
	}
	u.listed, err = mem.AllocSparse[listed](u.maxSteps(size))
	return err
}

func (u *unpacker) close() {
	mem.Free(u.data)
	mem.Free(u.steps)
	mem.Free(u.listed)
}

// unpack reads a window, given where the match of the next window's first position ends.
// No record is larger than largest.
func (u *unpacker) unpack(l layout, log *worklog.Log, window int, nextEnd uint64, largest int) error {
	u.layout = l
	if u.data == nil {
		if err := u.allocate(largest); err != nil {
			return err
		}
	}
	data := u.data[:log.Size(window)]
	if err := log.Read(window, data); err != nil {
		return err
	}
	lo, hi := l.window(window)
	u.lo, u.hi, u.grid = lo, hi, data[8+l.rowBytes:]
	u.steps, u.listed = u.steps[:0], u.listed[:0]
	u.readEntries(data[8+l.rowBytes*int(1+l.gridBefore(hi)-l.gridBefore(lo)):])
	if len(u.steps) > 0 && lo+endOf(u.steps) == nextEnd {
		u.dropLast()
	}
	u.stats = store.LCPStats{MinimalSum: binary.LittleEndian.Uint64(data), StrictlyMinimalCount: uint64(len(u.steps))}
	var loose uint64 // the window's last value, if it is not strictly minimal
	if last := uint32(hi - 1 - lo); len(u.steps) == 0 || u.steps[len(u.steps)-1].Last != last {
		loose = nextEnd - (hi - 1)
		u.listed = append(u.listed, listed{uint64(len(u.steps)), l.row(data[8:])})
		u.steps = append(u.steps, lcpcode.Step{Last: last, Value: loose})
	}
	sum, most := measure(u.steps)
	u.stats.StrictlyMinimalSum, u.stats.Max = sum-loose, most
	return nil
}

// endOf returns where the match of the last of some steps ends, or 0.
func endOf(steps []lcpcode.Step) uint64 {
	if len(steps) == 0 {
		return 0
	}
	return uint64(steps[len(steps)-1].Last) + steps[len(steps)-1].Value
}

// readEntries takes the entries of a record, with its padding.
func (u *unpacker) readEntries(data []byte) {
	var position, end uint64
	for len(data) > 8 {
		if count := readShort(u.steps[len(u.steps):cap(u.steps)], data[:len(data)-8], position, end, u.leastWithRow); count > 0 {
			u.steps, data = u.steps[:len(u.steps)+count], data[2*count:]
			position, end = uint64(u.steps[len(u.steps)-1].Last), endOf(u.steps)
			if len(data) == 8 {
				break
			}
		}
		moved, at := uvarint(data, 0)
		grown, at := uvarint(data, at)
		if grown == 0 && len(u.steps) > 0 {
			u.dropLast()
		}
		position, end = position+moved, end+grown
		if end-position >= u.leastWithRow {
			u.listed = append(u.listed, listed{uint64(len(u.steps)), u.row(data[at:])})
			at += u.rowBytes
		}
		u.steps, data = append(u.steps, lcpcode.Step{Last: uint32(position), Value: end - position}), data[at:]
	}
}

// readShort reads the first entries that are two bytes, with no row and a new end, and counts them.
func readShort(steps []lcpcode.Step, data []byte, position, end, leastWithRow uint64) int {
	pairs := data[:2*min(len(data)/2, len(steps))]
	steps = steps[:len(pairs)/2]
	for i := range steps {
		pair := uint64(binary.LittleEndian.Uint16(pairs[2*i:]))
		position, end = position+pair&0xff, end+pair>>8
		if pair&0x8080 != 0 || pair <= 0xff || end-position >= leastWithRow {
			return i
		}
		steps[i] = lcpcode.Step{Last: uint32(position), Value: end - position}
	}
	return len(steps)
}

// dropLast drops a step that has proved not to be strictly minimal.
func (u *unpacker) dropLast() {
	u.steps = u.steps[:len(u.steps)-1]
	if last := len(u.listed) - 1; last >= 0 && u.listed[last].step == uint64(len(u.steps)) {
		u.listed = u.listed[:last]
	}
}

// measure returns the sum of the steps' values, and the greatest value of any position.
func measure(steps []lcpcode.Step) (sum, most uint64) {
	first := uint32(0)
	for _, step := range steps {
		sum, most, first = sum+step.Value, max(most, step.Value+uint64(step.Last-first)), step.Last+1
	}
	return sum, most
}

// addSamples samples the steps that have a row. Where two steps are more than period apart, it
// also samples the positions between them that are multiples of period.
func (u *unpacker) addSamples(batch *extsort.Batch, period uint64) error {
	for _, l := range u.listed {
		batch.Add(l.row, u.steps[l.step].Value)
	}
	gridLo, stride := u.gridBefore(u.lo), period/u.period
	for i := nextWide(u.steps, 0, period); i < len(u.steps); i = nextWide(u.steps, i+1, period) {
		first, last := u.lo, u.lo+uint64(u.steps[i].Last)
		if i > 0 {
			first += uint64(u.steps[i-1].Last) + 1
		}
		for j := (first + period - 1) / period; j*period < last; j++ {
			batch.Add(u.row(u.grid[int(j*stride-gridLo)*u.rowBytes:]), u.steps[i].Value+last-j*period)
		}
	}
	return batch.Flush()
}

// nextWide returns the first step from one on that has more than period positions.
func nextWide(steps []lcpcode.Step, from int, period uint64) int {
	first := uint32(0)
	if from > 0 {
		first = steps[from-1].Last + 1
	}
	for i, step := range steps[from:] {
		if uint64(step.Last-first) >= period {
			return from + i
		}
		first = step.Last + 1
	}
	return len(steps)
}
