package arrays

import (
	"context"
	"math/bits"
	"slices"

	"github.com/slcp/slcp/internal/disk/extsort"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/machine"
	"github.com/slcp/slcp/internal/sys/par"
)

const (
	// maxPackedBits leaves a record room for the row within its window.
	maxPackedBits = 44
	// fewWindows is as many open pages as the cache holds well.
	fewWindows = 2048
)

// field is where the value of one array lies in the records of a row.
type field struct {
	array        int // in the request
	record       uint64
	offset, bits uint
}

// sorting brings arrays from text order to row order. A row has one record if its values fit
// together; otherwise each has its own, and the key's low bits tell them apart.
type sorting struct {
	scan    *scan
	source  *Source  // the scan's
	request *Request // likewise

	sorted               []Array
	fields               []field
	valueBits, slotShift uint
	text                 *textReader
	plan                 *Plan
	windowShift          uint // in rows
}

func (sc *scan) sort(sorted []Array) (fitted, error) {
	s := &sorting{scan: sc, source: sc.source, request: &sc.request, sorted: sorted}
	s.layOut()
	return s.run, s.fit()
}

func (s *sorting) run(ctx context.Context) error {
	sc := s.scan
	if err := s.plan.Start(ctx, sc.source.CSA.Symbols); err != nil {
		return err
	}
	pass, recordBytes, onDisk := sortPass[uint64], int64(8), extsort.DiskPerRecord[uint64]
	if s.narrow() {
		pass, recordBytes, onDisk = sortPass[uint32], 4, extsort.DiskPerRecord[uint32]
	}
	diskBytes := onDisk(s.sorterEnv(), sc.request.len()<<s.slotShift, s.windowShift+s.slotShift, s.valueBits)
	rows, err := s.passLen(recordBytes<<s.slotShift, diskBytes*float64(int(1)<<s.slotShift))
	if err != nil {
		return err
	}
	for lo := sc.request.From; lo < sc.request.To; lo += rows {
		if err := pass(ctx, s, lo, min(lo+rows, sc.request.To)); err != nil {
			return err
		}
	}
	return nil
}

func (s *sorting) layOut() {
	for _, a := range s.sorted {
		most := s.source.CSA.Symbols - 1
		switch a {
		case DA:
			most = s.source.CSA.Sequences - 1
		case LCP:
			most = min(most, s.source.LCP.Max)
		}
		f := field{array: slices.Index(s.request.Arrays, a), offset: s.valueBits, bits: uint(bits.Len64(most))}
		s.fields, s.valueBits = append(s.fields, f), s.valueBits+f.bits
	}
	// A small geometry packs less, so that small data takes both ways.
	if s.valueBits <= min(maxPackedBits, 3*s.source.CSA.Geometry.WindowShift) {
		return
	}
	s.valueBits, s.slotShift = 0, uint(bits.Len(uint(len(s.fields)-1)))
	for i := range s.fields {
		f := &s.fields[i]
		f.record, f.offset, s.valueBits = uint64(i), 0, max(s.valueBits, f.bits)
	}
}

// fit takes longer windows for many rows, if they leave the threads and half of the memory.
func (s *sorting) fit() (err error) {
	windows := func(shift uint) int64 { return int64((s.request.len()-1)>>shift) + 1 }
	with := func(shift uint) (*Plan, error) {
		needs := s.scan.rowNeeds(s.sorted)
		s.text = s.source.newTextReader(append([]Array{ISA}, s.sorted...), &needs)
		walking := (8*int64(len(s.sorted)+2) + 4) * int64(min(1<<s.scan.shift, s.source.CSA.Symbols))
		needs.Worker += max(walking, (s.scan.entryBytes()+8<<s.slotShift)*s.scan.blockLen(shift))
		// The sorter takes what is spare, but it crawls on less than this.
		least := min(extsort.OpenPageMemory(1, int(windows(shift))), 16<<s.scan.shift)
		needs.Fixed += least
		plan, err := needs.Fit(s.source.Index, s.scan.env)
		if err == nil {
			plan.Spare += least
		}
		return plan, err
	}
	s.windowShift = min(s.scan.shift, 64-s.valueBits-s.slotShift)
	if s.plan, err = with(s.windowShift); err != nil {
		return err
	}
	first := *s.plan
	for windows(s.windowShift) > fewWindows && s.windowShift < min(s.source.CSA.Geometry.WindowShift, 64-s.valueBits-s.slotShift) {
		plan, err := with(s.windowShift + 1)
		if err != nil || plan.Threads < first.Threads || plan.Spare < first.Spare/2 {
			break
		}
		s.plan, s.windowShift = plan, s.windowShift+1
	}
	return nil
}

// narrow reports whether 32-bit records do. They leave no bits for a second level of sorting.
func (s *sorting) narrow() bool {
	windows := int(s.request.len()>>s.windowShift) + 1
	return s.valueBits+s.slotShift+s.windowShift <= 32 && extsort.OpenPageMemory(s.plan.Threads, windows) <= s.sorterMemory()
}

// sorterMemory leaves room for the garbage of the sorter's inner levels.
func (s *sorting) sorterMemory() int64 { return s.plan.Spare / 4 * 3 }

func (s *sorting) sorterEnv() job.Env {
	env := s.scan.env.AtMost(s.sorterMemory())
	env.Threads = s.plan.Threads
	return env
}

// passLen returns how many rows one walk of the text can serve, given what one takes in memory and on disk.
func (s *sorting) passLen(rowBytes int64, diskBytes float64) (uint64, error) {
	room, rows := s.sorterMemory()/2, s.request.len()
	if rows <= uint64(room/rowBytes) {
		return rows, nil
	}
	disk := s.request.Disk
	if disk == 0 {
		free, err := machine.FreeDisk(s.scan.env.Dir)
		if err != nil {
			return 0, job.ScratchError(&s.scan.env, err)
		}
		disk = free / 4 * 3
	}
	passes := (rows-1)/max(uint64(float64(room+disk)/diskBytes), 1<<s.windowShift) + 1
	return (rows-1)/passes + 1, nil
}

// sortPass delivers the rows [lo, hi). The walk is half of their progress.
func sortPass[T extsort.Record](ctx context.Context, s *sorting, lo, hi uint64) error {
	env := s.sorterEnv()
	sorter, err := extsort.New[T](env, (hi-lo)<<s.slotShift, s.windowShift+s.slotShift, s.valueBits)
	if err != nil {
		return err
	}
	defer sorter.Close()
	if err := s.feed(ctx, lo, hi, sorter.Add); err != nil {
		return err
	}
	workers := newWorkers(env.Threads, len(s.request.Arrays), s.scan.blockLen(s.windowShift))
	defer workers.close()
	var visit func(worker int) error
	if s.request.Visit != nil {
		visit = func(worker int) error { return s.request.Visit(&workers.all[worker].block) }
	}
	return sorter.Drain(ctx, func(worker int, window extsort.Window[T]) error {
		start := lo + uint64(window.Index)<<s.windowShift
		w, err := workers.take(worker, start, min(start+1<<s.windowShift, hi))
		if err != nil {
			return err
		}
		err = s.source.read(func(c *cursor) {
			unpack(s, w, window.Records)
			s.scan.fillRows(c, w, s.sorted)
		})
		s.plan.Release()
		if err != nil {
			return err
		}
		s.scan.env.Advance((start+w.len-lo+1)/2 - (start-lo+1)/2)
		return call(s.request.Prepare, &w.block)
	}, visit)
}

// feed walks the whole text and adds the records of the rows [lo, hi).
func (s *sorting) feed(ctx context.Context, lo, hi uint64, add func(worker int, keys, values []uint64) error) error {
	n := s.source.CSA.Symbols
	workers := newWorkers(s.plan.Threads, len(s.text.arrays), int64(min(1<<s.scan.shift, n)))
	defer workers.close()
	progress := func(position uint64) uint64 { return uint64(float64(position) / float64(n) * float64((hi-lo)/2)) }
	return par.For(ctx, s.plan.Threads, int((n-1)>>s.scan.shift)+1, func(worker, i int) error {
		start := uint64(i) << s.scan.shift
		w, err := workers.take(worker, start, min(start+1<<s.scan.shift, n))
		if err != nil {
			return err
		}
		var keys []uint64
		err = s.source.read(func(c *cursor) {
			s.text.fill(c, w)
			keys = s.pack(w.block.Values, lo, hi)
		})
		s.plan.Release()
		if err != nil {
			return err
		}
		s.scan.env.Advance(progress(start+w.len) - progress(start))
		if s.slotShift == 0 {
			return add(worker, keys, w.block.Values[1])
		}
		for _, values := range w.block.Values[1:] {
			if err := add(worker, keys, values); err != nil {
				return err
			}
			for j := range keys {
				keys[j]++
			}
		}
		return nil
	})
}

// pack turns the rows in columns[0] into keys, drops those outside [lo, hi), and moves the
// other columns up to match. If a row has one record, columns[1] ends up with all its values.
func (s *sorting) pack(columns [][]uint64, lo, hi uint64) (keys []uint64) {
	keys = columns[0]
	for i, f := range s.fields {
		values, all := columns[1+i], uint64(0)
		for _, value := range values {
			all |= value
		}
		if all>>f.bits != 0 {
			s.source.plcp.Costs().File.Fail("a value is larger than the manifest says")
		}
		if i > 0 && s.slotShift == 0 {
			for j, value := range values {
				columns[1][j] |= value << shiftCount(f.offset)
			}
		}
	}
	if s.slotShift == 0 {
		columns = columns[:2]
		if hi-lo == s.source.CSA.Symbols {
			return keys
		}
	}
	kept := 0
	for j, row := range keys {
		for _, values := range columns[1:] {
			values[kept] = values[j]
		}
		keys[kept] = (row - lo) << s.slotShift
		if within(row, lo, hi) {
			kept++
		}
	}
	return keys[:kept]
}

// unpack puts the values of a window in the worker's block.
func unpack[T extsort.Record](s *sorting, w *worker, records []T) {
	perRow := uint64(1)
	if s.slotShift > 0 {
		perRow = uint64(len(s.fields))
	}
	s.source.CSA.File.Require(uint64(len(records)) == w.len*perRow, "Ψ does not visit every row once")
	valueBits, slotShift := shiftCount(s.valueBits), shiftCount(s.slotShift)
	for _, f := range s.fields {
		dst, offset, mask := w.block.Values[f.array], shiftCount(f.offset), lowBits(f.bits)
		for _, record := range records {
			if key := uint64(record) >> valueBits; key&lowBits(slotShift) == f.record {
				dst[key>>slotShift] = uint64(record) >> offset & mask
			}
		}
	}
}
