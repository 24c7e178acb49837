package sais

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"
	"time"

	"github.com/slcp/slcp/internal/sort/resume"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/vfs"
	"github.com/slcp/slcp/internal/testkit/naive"
)

// watchedFS syncs nothing, and tells of each write.
type watchedFS struct {
	vfs.OS
	wrote func()
}

type watchedFile struct {
	vfs.File
	wrote func()
}

func (fs watchedFS) Open(path string, flag int) (vfs.File, error) {
	file, err := fs.OS.Open(path, flag)
	return watchedFile{file, fs.wrote}, err
}

func (watchedFS) SyncDir(string) error { return nil }

func (watchedFile) Sync() error { return nil }

func (f watchedFile) WriteAt(data []byte, offset int64) (int, error) {
	defer f.wrote()
	return f.File.WriteAt(data, offset)
}

// input is a text with a fingerprint, which remembers its pin.
type input struct {
	fingerprint uint64
	pinned      resume.Prefix
}

func (in *input) Fingerprint(int) uint64     { return in.fingerprint }
func (in *input) Holds(p resume.Prefix) bool { return p == in.pinned }

func (in *input) Pin(p resume.Prefix) error {
	in.pinned = p
	return nil
}

func fingerprint(at *resume.Checkpoints) uint64 {
	if at == nil {
		return 0
	}
	return at.Input.Fingerprint(0)
}

func newCheckpoints(t *testing.T, wrote func()) *resume.Checkpoints {
	return &resume.Checkpoints{FS: watchedFS{wrote: wrote}, Files: resume.Files{LMS: filepath.Join(t.TempDir(), "log")}, Input: new(input)}
}

// sortInJobs stops each run once it has logged a record, so it ends only if every run takes up the last. It counts the stops.
func sortInJobs(t *testing.T, name string, c naive.Chunk, anchorShift uint) (stops int) {
	t.Helper()
	want, at := c.Sort(anchorShift), newCheckpoints(t, nil)
	for ; ; stops++ {
		ctx, cancel := context.WithCancel(t.Context())
		var writes atomic.Int64
		at.FS = watchedFS{wrote: func() {
			if writes.Add(1) >= 2 { // a head and its data
				cancel()
			}
		}}
		text := load(t, c, anchorShift, 1+stops%3)
		err := checkBWT(ctx, text, at, want)
		text.Close()
		cancel()
		switch {
		case err == nil:
			return stops
		case !errors.Is(err, context.Canceled):
			t.Fatalf("%s, after %d stops: %v", name, stops, err)
		case stops > firstSegmentRecord+text.LMS/text.segmentLen()+1:
			t.Fatalf("%s: %d runs have not finished it", name, stops)
		}
	}
}

func TestASortEndsInJobsOfOneRecord(t *testing.T) {
	eachPath(t, func(t *testing.T) {
		most := 0
		for seed := range uint64(25) {
			r := rand.New(rand.NewPCG(seed, 8))
			most = max(most, sortInJobs(t, fmt.Sprint("seed ", seed), naive.RandomChunk(r, 8<<r.IntN(10)), uint(r.IntN(12))))
		}
		most = max(most, sortInJobs(t, "pangenome", naive.PangenomeChunk(rand.New(rand.NewPCG(1, 9)), 800, 6), 7))
		if most < 5 {
			t.Errorf("no sort was stopped more than %d times", most)
		}
	})
}

func TestTheEntriesOfBillionsOfSymbols(t *testing.T) {
	lower(t, &wideFrom, 0)
	for seed := range uint64(8) {
		lower(t, &leastPositionBits, 31+int(seed))
		lower(t, &tieEffort, min(int(seed%4), 1))
		r := rand.New(rand.NewPCG(seed, 11))
		sortInJobs(t, fmt.Sprint("seed ", seed), naive.PangenomeChunk(r, 1200, 2), 9)
	}
}

func TestALogServesOnlyItsOwnTextAndItsSoundPart(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 9))
	at := newCheckpoints(t, func() {})
	sort := func(c naive.Chunk) {
		t.Helper()
		text := load(t, c, 6, 2)
		defer text.Close()
		if err := checkBWT(t.Context(), text, at, c.Sort(6)); err != nil {
			t.Fatal(err)
		}
	}
	c := naive.Chunk{Sigma: 5, Sequences: [][]byte{naive.Fresh(r, 4, 3000), naive.Fresh(r, 4, 2000)}}
	sort(c)
	if got := at.Input.(*input).pinned; got.Sequences != 2 || !got.Induced {
		t.Errorf("the pin is %+v", got)
	}
	log, err := os.ReadFile(at.Files.LMS)
	if err != nil {
		t.Fatal(err)
	}
	log[len(log)/2] ^= 4
	if err := os.WriteFile(at.Files.LMS, log, 0o600); err != nil {
		t.Fatal(err)
	}
	sort(c)
	c.Sequences[0], c.Sequences[1] = c.Sequences[1], c.Sequences[0]
	at.Input = &input{fingerprint: 1}
	sort(c)
}

type unpinnable struct{ resume.Input }

func (unpinnable) Pin(resume.Prefix) error { return errors.New("the input was pinned") }

func TestAShortSortWritesNothing(t *testing.T) {
	eachPath(t, func(t *testing.T) {
		c := naive.PangenomeChunk(rand.New(rand.NewPCG(3, 9)), 500, 4)
		at := newCheckpoints(t, func() { t.Error("the log was written") })
		at.Every, at.Input = time.Hour, unpinnable{at.Input}
		text := load(t, c, 6, 2)
		defer text.Close()
		if err := checkBWT(t.Context(), text, at, c.Sort(6)); err != nil {
			t.Fatal(err)
		}
	})
}

func TestProgressMovesInSmallSteps(t *testing.T) {
	eachPath(t, func(t *testing.T) {
		text := load(t, naive.PangenomeChunk(rand.New(rand.NewPCG(4, 9)), 150_000, 2), 20, 1)
		defer text.Close()
		var total, longest int64
		bwt, err := text.BWT(t.Context(), make([]uint64, 2), nil, 0, func(symbols int64) { total, longest = total+symbols, max(longest, symbols) })
		mem.Free(bwt)
		if n := int64(text.Symbols); err != nil || total > n || total < n*9/10 || longest > n/6 {
			t.Errorf("progress was %d of %d, in steps of up to %d (error %v)", total, n, longest, err)
		}
	})
}
