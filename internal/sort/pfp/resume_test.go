package pfp

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/sort/resume"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/vfs"
	"github.com/slcp/slcp/internal/testkit/naive"
	"github.com/slcp/slcp/internal/testkit/runtest"
)

// pins is an Input whose fingerprints all follow from one number.
type pins struct {
	seed   uint64
	pinned []resume.Prefix
}

func (p *pins) Fingerprint(sequences int) uint64 { return p.seed<<32 + uint64(sequences) }

func (p *pins) Pin(prefix resume.Prefix) error {
	p.pinned = append(p.pinned, prefix)
	return nil
}

func (p *pins) Holds(prefix resume.Prefix) bool { return slices.Contains(p.pinned, prefix) }

// unsynced is a file system that spares the tests the waiting.
type unsynced struct{ vfs.OS }

type unsyncedFile struct{ vfs.File }

func (fs unsynced) Open(path string, flag int) (vfs.File, error) {
	file, err := fs.OS.Open(path, flag)
	return unsyncedFile{file}, err
}

func (unsynced) SyncDir(string) error { return nil }

func (unsyncedFile) Sync() error { return nil }

func checkpoints(t *testing.T, every time.Duration) *resume.Checkpoints {
	dir := t.TempDir()
	in := func(name string) string { return filepath.Join(dir, name) }
	return &resume.Checkpoints{FS: unsynced{}, Files: resume.Files{Phrases: in("phrases"), Uppers: in("uppers"), Forest: in("forest"), Windows: in("windows")}, Every: every, Input: new(pins)}
}

// copier copies a window as the symbol, the number of runs and the runs of each call. It passes on what is in the file.
type copier struct {
	t      *testing.T
	out    *runtest.Builder
	copies [][]uint64 // by worker
	sorted atomic.Int64

	mu   sync.Mutex
	file io.ReaderAt
}

func (c *copier) put(worker, window int, size uint64, symbol uint16, runs []psi.Ones) error {
	if symbol == 0 {
		c.sorted.Add(int64(size))
	}
	if c.file == nil {
		return c.out.PutRuns(worker, window, size, symbol, runs)
	}
	c.copies[worker] = append(append(c.copies[worker], uint64(symbol), uint64(len(runs))), mem.Cast[uint64](runs)...)
	return nil
}

func (c *copier) KeepIn(file io.ReaderAt) { c.file = file }

func (c *copier) Copy(dst []uint64, worker int, put func() error) ([]uint64, error) {
	c.copies[worker] = nil
	err := put()
	return append(dst, c.copies[worker]...), err
}

func (c *copier) Place(window int, size uint64, copied []uint64, offset int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	words := make([]uint64, len(copied))
	_, err := c.file.ReadAt(mem.Cast[byte](words), offset)
	for ; len(words) > 0 && err == nil; words = words[2+words[1]:] {
		err = c.out.PutRuns(0, window, size, uint16(words[0]), mem.Cast[psi.Ones](words[2:][:words[1]]))
	}
	if err != nil {
		c.t.Error(err)
	}
}

// An attempt is what one run did.
type attempt struct {
	finished     bool
	taken        int
	read, sorted int64 // symbols and rows
}

// try parses and sorts c, and is cancelled once it has reported so many symbols. It checks what it finishes.
func try(t *testing.T, c naive.Chunk, src Source, stop int64) attempt {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var done atomic.Int64
	src.Progress = func(symbols int64) {
		if done.Add(symbols) >= stop {
			cancel()
		}
	}
	l := &lender{text: bytes.Join(c.Sequences, nil)}
	src.Symbols, src.Lender = l, l
	out := naive.SorterOutput{WindowShift: src.WindowShift, Threads: src.Threads}
	windows := &copier{t: t, out: runtest.New(c.Sigma, src.Threads, out.Put), copies: make([][]uint64, src.Threads)}
	var a attempt
	p, err := Read(ctx, src)
	if err == nil && p.Sequences() > 0 {
		defer p.Close()
		var anchors []uint64
		a.taken, c.Sequences = p.Sequences(), c.Sequences[:p.Sequences()]
		if anchors, err = p.Sort(ctx, windows.put, windows, src.Progress); err == nil {
			err = out.Check(c, src.AnchorShift, anchors)
		}
	}
	if err != nil && !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	a.finished, a.read, a.sorted = err == nil, l.read.Load(), windows.sorted.Load()
	return a
}

const never = 1 << 62

func TestResumesFromAnyPoint(t *testing.T) {
	for seed := range uint64(40) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			r := rand.New(rand.NewPCG(seed, 8))
			lower(t, &maxBlock, 64<<r.IntN(4))
			lower(t, &longestText, 256>>r.IntN(6))
			lower(t, &upperSpacing, 1+r.IntN(4))
			lower(t, &maxBatch, 1<<(8+r.IntN(8)))
			lower(t, &leastInstalment, 50<<(seed%8))
			lower(t, &grain, 1<<r.IntN(6))
			c := []func(*rand.Rand, int) naive.Chunk{naive.RandomChunk, withTriggers}[seed%2](r, 256<<r.IntN(6))
			src := source(c)
			src.AnchorShift, src.WindowShift = uint(r.IntN(6)), uint(4+r.IntN(4))
			sortInJobs(t, r, c, src)
		})
	}
}

// sortInJobs stops a parse ever later, and resumes it with other threads and memory. It damages some checkpoints.
func sortInJobs(t *testing.T, r *rand.Rand, c naive.Chunk, src Source) {
	t.Helper()
	src.Checkpoints = checkpoints(t, 0)
	step := c.Reader().Size()/8 + 1
	for stop := r.Int64N(step); ; stop += r.Int64N(2 * step) {
		src.Threads, src.Memory = 1+r.IntN(3), []int64{1 << 30, 1 << 30, 1 << 30, 200 << 10}[r.IntN(4)]
		if try(t, c, src, stop).finished {
			return
		}
		if path := src.Checkpoints.Files.OfParse()[r.IntN(4)]; r.IntN(3) == 0 {
			damage(t, r, path)
		}
	}
}

// damage cuts a file short or changes one bit, if it is there.
func damage(t *testing.T, r *rand.Rand, path string) {
	data, _ := os.ReadFile(path)
	if len(data) == 0 {
		return
	}
	at := r.IntN(len(data))
	data[at] ^= 1 << r.IntN(8)
	if err := os.WriteFile(path, data[:[]int{at, len(data)}[r.IntN(2)]], 0o666); err != nil {
		t.Fatal(err)
	}
}

func TestResumingRepeatsLittle(t *testing.T) {
	lower(t, &maxBlock, 64)
	lower(t, &maxBatch, 8<<10)
	lower(t, &grain, 16)
	c := naive.PangenomeChunk(rand.New(rand.NewPCG(1, 9)), 2000, 40)
	src, n := source(c), c.Reader().Size()
	src.AnchorShift, src.WindowShift, src.Threads, src.Checkpoints = 5, 8, 1, checkpoints(t, 0)
	var read, sorted int64
	var seen []string
	for stop := n / 20; ; stop += n / 20 {
		a := try(t, c, src, stop)
		if a.read > n/2 || a.sorted > n/2 {
			t.Fatalf("one run read %d and sorted %d of %d symbols", a.read, a.sorted, n)
		}
		read, sorted = read+a.read, sorted+a.sorted
		if a.finished {
			break
		}
		for _, path := range src.Checkpoints.Files.OfParse() {
			if _, err := os.Stat(path); err == nil && !slices.Contains(seen, path) {
				seen = append(seen, path)
			}
		}
	}
	if read > 3*n || sorted > 2*n || len(seen) < 4 {
		t.Errorf("the runs read %d and sorted %d of %d symbols, and left %v", read, sorted, n, seen)
	}
}

func TestCheckpointsOfAnotherTextAreNotUsed(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 10))
	for _, part := range []int64{1, 4, 8, 15} {
		old := naive.PangenomeChunk(r, 2000, 20)
		src := source(old)
		src.WindowShift, src.Checkpoints = 8, checkpoints(t, 0)
		try(t, old, src, old.Reader().Size()*part/16)
		c := naive.Chunk{Sigma: old.Sigma}
		for _, s := range old.Sequences {
			c.Sequences = append(c.Sequences, slices.Concat(s[100:], s[:100]))
		}
		src.Checkpoints.Input = &pins{seed: 1}
		if a := try(t, c, src, never); a.taken != len(c.Sequences) {
			t.Fatalf("took %d sequences", a.taken)
		}
	}
}

func TestOnlyALongParseIsPinnedAndKeptThoughItTakesFew(t *testing.T) {
	c := naive.PangenomeChunk(rand.New(rand.NewPCG(1, 11)), 5000, 2)
	for every, want := range map[time.Duration]int{0: 2, time.Hour: 0} {
		src := source(c)
		src.Least, src.Checkpoints = func() (int, error) { return 3, nil }, checkpoints(t, every)
		a := try(t, c, src, never)
		if pinned := src.Checkpoints.Input.(*pins).pinned; a.taken != want || (len(pinned) > 0) != (want > 0) {
			t.Errorf("with checkpoints every %v, took %d sequences and pinned %v", every, a.taken, pinned)
		}
	}
}

func TestTheFirstCheckpointMayFallDueAfterReading(t *testing.T) {
	c := naive.PangenomeChunk(rand.New(rand.NewPCG(1, 16)), 2000, 10)
	src, n := source(c), c.Reader().Size()
	src.WindowShift, src.Checkpoints = 8, checkpoints(t, time.Hour)
	src.Least = func() (int, error) { // is asked once the text is read
		src.Checkpoints.Every = 0
		return 1, nil
	}
	if first := try(t, c, src, n*9/10); first.finished || first.read < n {
		t.Fatalf("the first run was %+v", first)
	}
	if second := try(t, c, src, never); second.taken != len(c.Sequences) || second.read > 0 {
		t.Errorf("the second run was %+v", second)
	}
}

func TestProgressComesInSmallSteps(t *testing.T) {
	lower(t, &maxBlock, 256)
	lower(t, &grain, 4)
	c := naive.PangenomeChunk(rand.New(rand.NewPCG(1, 12)), 20000, 8)
	src := source(c)
	var steps []int64
	src.WindowShift, src.Threads, src.Progress = 8, 1, func(symbols int64) { steps = append(steps, symbols) }
	p, err := Read(t.Context(), src)
	if err == nil {
		_, err = p.Sort(t.Context(), func(int, int, uint64, uint16, []psi.Ones) error { return nil }, nil, src.Progress)
	}
	if err != nil {
		t.Fatal(err)
	}
	var sum int64
	for _, symbols := range steps {
		sum += symbols
	}
	if n := int64(p.size.symbols); sum > n || sum < n*98/100 || slices.Max(steps) > n/10 {
		t.Errorf("%d of %d symbols were reported, up to %d at a time", sum, n, slices.Max(steps))
	}
}
