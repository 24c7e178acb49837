// Package index opens a finished slcp index and queries it.
//
// The text is the sequences in input order, each followed by an end marker. Markers sort
// before every letter and among themselves by sequence number, and match nothing. A row is
// the rank of a suffix. Rows and text positions run from 0 to Len-1, and ranges are half-open.
// With both strands, record i is sequence 2i and its reverse complement is sequence 2i+1.
//
// The index stands for several arrays, such as SA and LCP. At reads one value, Batch reads
// scattered values several times as fast, and Range and Scan stream consecutive ones.
//
// It also answers the questions of the slcp command. Counts and Search find patterns, with mismatches or IUPAC
// codes, and MEMs matches reads. Kmers, Unique, Repeats and MUMs describe the collection, and Genomes groups
// its records. Verify checks the index, and Export writes it for other tools. Package pipeline builds it.
//
// Long results come as iterators, whose last item may be an error. Most have a twin, such as
// ScanMUMs, that passes batches to a Sink on all threads. Long calls stop with their context and keep to
// Options.Memory, or fail with an error whose NeededMemory is a budget that would do. Costs are given in
// n, which is Len, and R, which is Info.Runs. A lookup of SA or LCP takes tens of steps if the index has
// a ladder, and otherwise about half of Info.SARate.
//
// The files are mapped, so opening is quick at any size. Each page is checked when it is
// first read, and damage is an error that names the file.
package index

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"log"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/query/search"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/machine"
	"github.com/slcp/slcp/internal/sys/vfs"
)

// ErrRange is wrapped by the error for a row, position, record or range that the index does not have.
var ErrRange = errors.New("out of range")

// Options are the choices of Open. The zero value is a good default.
type Options struct {
	// Via is the structure that gives LCP and PLCP values: "plcp", "sampled", "plcp-plain",
	// "plcp-sparse" or "dac". By default the fastest one present does.
	Via string

	// Memory bounds the resident bytes during one call that takes a context: the pages of the
	// index, the buffers, and an allowance for a small program. The default is a little
	// over the size of the index plus 1 GiB.
	Memory int64
	// Threads is the most goroutines that one of them uses. The default is GOMAXPROCS.
	Threads int
	// Work is the folder for their scratch files, which have no names and so are never
	// left behind. The default is os.TempDir. If that is held in memory, as tmpfs is, it is the
	// first of /var/tmp, os.UserCacheDir and the current folder that is on a disk and writable.
	Work string

	// Warnings, if not nil, gets a line for each thing that may surprise: a budget that makes
	// lookups slow, a doubtful grouping of genomes, or an empty file of queries.
	Warnings *log.Logger
}

// Index is an open index. All its methods but Close are safe for concurrent use.
type Index struct {
	files     *store.Index   // all of them
	source    *arrays.Source // without the ladder, if that does not fit
	directory *search.Directory
	options   Options
	env       job.Env
	closed    atomic.Bool
}

// directoryShare is the part of Options.Memory, as a divisor, that a table of the sequences may take.
// It comes out of the allowance for the program.
const directoryShare = 64

// Open maps the index in a folder. It stays whole if the folder is changed or rebuilt.
func Open(dir string, o Options) (*Index, error) {
	if o.Memory < 0 || o.Threads < 0 {
		return nil, errors.New("the memory and the number of threads cannot be negative")
	}
	files, err := store.Open(dir)
	if err != nil {
		return nil, err
	}
	memory := int64(1 << 30)
	for _, file := range files.Mapped {
		memory += file.Size() + file.Size()/16
	}
	env := job.Env{FS: vfs.OS{}, Dir: o.Work, Memory: cmp.Or(o.Memory, memory), Threads: cmp.Or(o.Threads, runtime.GOMAXPROCS(0))}
	if env.Dir == "" {
		env.Dir = machine.ScratchDir()
	}
	x := &Index{files: files, directory: search.NewDirectory(files, env.Memory/directoryShare), options: o, env: env}
	frame.Ration(files.Names.Table, x.nameBytes())
	if x.source, err = x.sourceBeside(0); err != nil {
		return nil, errors.Join(err, files.Close())
	}
	x.Evict() // opening has touched each file, and a call pays only for those that it reads
	return x, nil
}

// sourceBeside leaves the ladder aside unless it fits beside further bytes. The first lookup that misses it warns.
func (x *Index) sourceBeside(held int64) (*arrays.Source, error) {
	files := *x.files
	if x.options.Memory > 0 {
		arrays.FitLadder(&files, x.options.Memory-held)
	}
	if files.MissLadder != nil {
		fast := arrays.LadderBudget(&files) + held
		fast += fast / 4 // for the shares of a call that grow with the budget
		files.MissLadder = sync.OnceFunc(func() {
			x.warn(fmt.Sprintf("the memory budget has no room to use the ladder, so a lookup takes up to %d steps instead of tens; %s would be fast",
				files.Samples.Rate, job.MemoryFlag(fast)))
		})
	}
	return arrays.New(&files, store.Kind(x.options.Via))
}

func (x *Index) warn(message string) {
	if x.options.Warnings != nil {
		x.options.Warnings.Print(message)
	}
}

// begin checks that the index is open, and returns the allowance of one call.
func (x *Index) begin(progress func(int64)) (job.Env, error) {
	env := x.env
	env.Progress = progress
	return env, x.checkOpen()
}

// Evict takes the pages of the index out of the resident memory of the process, which is then free for
// other work. Later calls bring back those that they read.
func (x *Index) Evict() {
	if x.closed.Load() {
		return
	}
	for _, file := range x.files.Mapped {
		file.Evict()
	}
}

// Close unmaps the index. No query may be running; later ones return fs.ErrClosed.
func (x *Index) Close() error {
	if x.closed.Swap(true) {
		return nil
	}
	return x.files.Close()
}

// Len returns n: the length of the text, markers included, and of every array.
func (x *Index) Len() uint64 { return x.source.CSA.Symbols }

func (x *Index) checkOpen() error {
	if x.closed.Load() {
		return fs.ErrClosed
	}
	return nil
}

// needBothStrands refuses an index that lacks them, for some work.
func (x *Index) needBothStrands(work string) error {
	if letters := x.files.CSA.Alphabet; letters != alphabet.DNA {
		return fmt.Errorf("%s has the %s alphabet, but %s needs an index of DNA, built with --both-strands", x.files.Dir(), letters, work)
	}
	if !x.files.BothStrands {
		return fmt.Errorf("%[1]s holds one strand, but %[2]s needs both; make such an index with: slcp build -o NEW --both-strands %[1]s", x.files.Dir(), work)
	}
	return nil
}

// below checks that the index is open and that a number is below its limit.
func (x *Index) below(what string, i, limit uint64) error {
	if err := x.checkOpen(); err != nil {
		return err
	}
	if i >= limit {
		return fmt.Errorf("%s %d is %w: the last is %d", what, i, ErrRange, limit-1)
	}
	return nil
}

// within checks that the index is open and that [from, to) is a range within [0, limit).
func (x *Index) within(from, to, limit uint64) error {
	if err := x.checkOpen(); err != nil {
		return err
	}
	if from > to || to > limit {
		return fmt.Errorf("%d:%d is %w: it must lie within 0:%d", from, to, ErrRange, limit)
	}
	return nil
}
