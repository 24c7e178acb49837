package psi

import (
	"errors"
	"math/rand/v2"
	"path/filepath"
	"sort"
	"testing"

	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/vfs"
	"github.com/slcp/slcp/internal/testkit/kernels"
)

// runList is a BWT too long to spell out: each symbol's runs, and the ones before each.
type runList struct {
	runs   [3][]run
	before [3][]uint64
	counts [3]uint64
	n      uint64
}

func (l *runList) add(symbol uint16, length uint64) {
	l.runs[symbol] = append(l.runs[symbol], run{l.n, l.n + length})
	l.before[symbol] = append(l.before[symbol], l.counts[symbol])
	l.counts[symbol] += length
	l.n += length
}

// after returns the symbol's first run that ends after a position.
func (l *runList) after(symbol uint16, position uint64) int {
	return sort.Search(len(l.runs[symbol]), func(i int) bool { return l.runs[symbol][i].end > position })
}

func (l *runList) rank(symbol uint16, position uint64) (rank uint64) {
	for _, count := range l.counts[:symbol] {
		rank += count
	}
	i := l.after(symbol, position)
	if i == len(l.runs[symbol]) {
		return rank + l.counts[symbol]
	}
	return rank + l.before[symbol][i] + position - min(position, l.runs[symbol][i].start)
}

func (l *runList) builder(t *testing.T, env job.Env) *Builder {
	b, err := NewBuilder(env, len(l.runs), MaxWindowShift)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(b.Close)
	for window := range job.Standard.Windows(l.n) {
		lo, hi := job.Standard.Window(window, l.n)
		for symbol := range uint16(len(l.runs)) {
			err := b.Put(0, window, hi-lo, symbol, func(bitmap []uint64) {
				for _, r := range l.runs[symbol][l.after(symbol, lo):] {
					if r.start >= hi {
						break
					}
					setRange(bitmap, max(r.start, lo)-lo, min(r.end, hi)-lo)
				}
			})
			if err != nil {
				t.Fatal(err)
			}
		}
	}
	return b
}

// Positions, rows and ranks all pass 2^32, in blocks of every kind.
func TestKernelsPast32Bits(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 8))
	var l runList
	l.add(0, 1)
	for _, until := range []uint64{1<<32 - 5000, 1<<32 + 1<<27} {
		for l.n < until {
			l.add(1, min(1+r.Uint64N(1<<26), until-l.n))
			l.add(2, 1+r.Uint64N(1000))
		}
		for _, most := range []uint64{3, 200, 3000, 100_000} {
			for range 2000 / (1 + most/2000) {
				l.add(1, 1+r.Uint64N(most))
				l.add(2, 1+r.Uint64N(most))
			}
		}
	}
	env := job.Env{FS: vfs.OS{}, Dir: t.TempDir(), Threads: 1}
	v := flush(t, env, l.builder(t, env))

	var positions, rows []uint64
	var symbols []uint16
	var inRun []uint64
	for symbol := uint16(1); symbol <= 2; symbol++ {
		for _, run := range l.runs[symbol] {
			for _, position := range []uint64{run.start, run.start + r.Uint64N(run.end-run.start), run.end - 1} {
				positions, rows = append(positions, position), append(rows, l.rank(symbol, position))
				symbols, inRun = append(symbols, symbol), append(inRun, position-run.start)
			}
		}
	}
	kinds := map[uint64]bool{}
	for number := range v.blocks.Len() / blockWords {
		if b := v.block(number); b.symbol() == 1 && b.row() > 1<<32 && b.ones() > 0 {
			kinds[b.kind()] = true
		}
	}
	if !kinds[0] || !kinds[kindBitmap] || !kinds[kindWide] || len(kinds) < 4 {
		t.Errorf("only the kinds %v lie past row 2^32", kinds)
	}
	kernels.Each(t, kernels.All, func(t *testing.T) {
		next, first, before := make([]uint64, len(rows)), make([]uint16, len(rows)), make([]uint16, len(rows))
		v.Psi(rows, next, first, before)
		for i, row := range rows {
			if next[i] != positions[i] || first[i] != symbols[i] || uint64(before[i]) > inRun[i] || (before[i] == 0) != (inRun[i] == 0) {
				t.Fatalf("Ψ(%d) is %d by %d after %d, want %d by %d after %d", row, next[i], first[i], before[i], positions[i], symbols[i], inRun[i])
			}
		}
		for symbol := range uint16(len(l.runs)) {
			for i := range first {
				first[i], next[i] = symbol, positions[i]
			}
			v.RankAll(first, next)
			for i, position := range positions {
				if want := l.rank(symbol, position); next[i] != want {
					t.Fatalf("the rank of %d at %d is %d, want %d", symbol, position, next[i], want)
				}
				ranges := []Range{{position - 1, position}}
				v.RankRanges(first[:1], ranges)
				if want := (Range{l.rank(symbol, position-1), next[i]}); ranges[0] != want {
					t.Fatalf("the ranks of %d up to %d are %v, want %v", symbol, position, ranges[0], want)
				}
			}
		}
	})
}

var errFull = errors.New("the disk is full")

// fullDisk refuses every write to an index file, and counts the reads of scratch that follow.
type fullDisk struct {
	vfs.OS
	refused    bool
	readsAfter int
}

type fullDiskFile struct {
	vfs.File
	disk    *fullDisk
	refuses bool
}

func (d *fullDisk) Open(path string, flag int) (vfs.File, error) {
	file, err := d.OS.Open(path, flag)
	return fullDiskFile{file, d, filepath.Ext(path) == frame.PartSuffix}, err
}

func (f fullDiskFile) WriteAt(data []byte, offset int64) (int, error) {
	if f.refuses {
		f.disk.refused = true
		return 0, errFull
	}
	return f.File.WriteAt(data, offset)
}

func (f fullDiskFile) ReadAt(data []byte, offset int64) (int, error) {
	if f.disk.refused {
		f.disk.readsAfter++
	}
	return f.File.ReadAt(data, offset)
}

func TestFlushStopsAtAWriteError(t *testing.T) {
	disk := &fullDisk{}
	env := job.Env{FS: disk, Dir: t.TempDir(), Threads: 1}
	b, err := NewBuilder(env, 3, MaxWindowShift)
	if err != nil {
		t.Fatal(err)
	}
	defer b.Close()
	codes := make([]byte, 1<<MaxWindowShift)
	for i := range codes {
		codes[i] = byte(i % 2)
	}
	for window := range 16 { // over two buffers of output
		if err := b.PutBWT(0, window, codes, []uint32{0}); err != nil {
			t.Fatal(err)
		}
	}
	out, err := frame.Create(disk, filepath.Join(env.Dir, "bwt"), "bwt")
	if err != nil {
		t.Fatal(err)
	}
	defer out.Abort()
	if _, err := b.Flush(t.Context(), out); !errors.Is(err, errFull) || disk.readsAfter > 0 {
		t.Errorf("got %v, after %d further reads", err, disk.readsAfter)
	}
}
