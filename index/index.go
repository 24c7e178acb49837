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
// The files are mapped, so opening is quick at any size. Each page is checked when it is
// first read, and damage is an error that names the file.
package index

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"runtime"
	"sync/atomic"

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

	// Memory bounds the resident bytes during one Scan, Range or Locate: the pages of the
	// index, the buffers, and an allowance for a small program. The default is a little
	// over the size of the index plus 1 GiB.
	Memory int64
	// Threads is the most goroutines that one of them uses. The default is GOMAXPROCS.
	Threads int
	// Work is the folder for their scratch files, which have no names and so are never
	// left behind. The default is os.TempDir. If that is held in memory, as tmpfs is, it is the
	// first of /var/tmp, os.UserCacheDir and the current folder that is on a disk and writable.
	Work string
}

// Index is an open index. All its methods but Close are safe for concurrent use.
type Index struct {
	source    *arrays.Source
	directory *search.Directory
	env       job.Env
	closed    atomic.Bool
}

// directoryShare is the part of Options.Memory, as a divisor, that a table of the sequences may take.
// It comes out of the allowance for the program.
const directoryShare = 64

func init() {
	search.Internals = func(opened io.Closer) (*arrays.Source, *search.Directory) {
		x := opened.(*Index)
		return x.source, x.directory
	}
}

// Open maps the index in a folder. It stays whole if the folder is changed or rebuilt.
func Open(dir string, o Options) (*Index, error) {
	if o.Memory < 0 || o.Threads < 0 {
		return nil, errors.New("the memory and the number of threads cannot be negative")
	}
	files, err := store.Open(dir)
	if err != nil {
		return nil, err
	}
	if o.Memory > 0 {
		arrays.FitLadder(files, o.Memory)
	}
	source, err := arrays.New(files, store.Kind(o.Via))
	if err != nil {
		return nil, errors.Join(err, files.Close())
	}
	memory := int64(1 << 30)
	for _, file := range files.Mapped {
		memory += file.Size() + file.Size()/16
	}
	env := job.Env{FS: vfs.OS{}, Dir: o.Work, Memory: cmp.Or(o.Memory, memory), Threads: cmp.Or(o.Threads, runtime.GOMAXPROCS(0))}
	if env.Dir == "" {
		env.Dir = machine.ScratchDir()
	}
	return &Index{source: source, directory: search.NewDirectory(files, env.Memory/directoryShare), env: env}, nil
}

// Close unmaps the index. No query may be running; later ones return fs.ErrClosed.
func (x *Index) Close() error {
	if x.closed.Swap(true) {
		return nil
	}
	return x.source.Close()
}

// Info describes an index.
type Info struct {
	Records     uint64
	Sequences   uint64 // twice Records with both strands
	Runs        uint64 // in the BWT, each marker a run of its own
	Alphabet    string // "dna", "protein" or "bytes"
	BothStrands bool
	Kinds       []string // the LCP structures present
	MaxLCP      uint64   // 0 if there is none
	// Bytes is the size of "csa", "sa_samples", "names", each of Kinds, and "ladder" if there is one.
	Bytes map[string]int64
}

// Info describes the index.
func (x *Index) Info() Info {
	s := x.source
	info := Info{Records: s.Names.Len, Sequences: s.CSA.Sequences, Runs: s.CSA.Runs, Alphabet: s.CSA.Alphabet.String(), BothStrands: s.BothStrands}
	info.Bytes = map[string]int64{}
	for kind, file := range s.Mapped {
		info.Bytes[string(kind)] = file.Size()
	}
	for _, kind := range s.Kinds() {
		info.Kinds, info.MaxLCP = append(info.Kinds, string(kind)), s.LCP.Max
	}
	return info
}

// Len returns n: the length of the text, markers included, and of every array.
func (x *Index) Len() uint64 { return x.source.CSA.Symbols }

// below checks that the index is open and that a number is below its limit.
func (x *Index) below(what string, i, limit uint64) error {
	if x.closed.Load() {
		return fs.ErrClosed
	}
	if i >= limit {
		return fmt.Errorf("%s %d is %w: the last is %d", what, i, ErrRange, limit-1)
	}
	return nil
}

// within checks that the index is open and that [from, to) is a range within [0, limit).
func (x *Index) within(from, to, limit uint64) error {
	if x.closed.Load() {
		return fs.ErrClosed
	}
	if from > to || to > limit {
		return fmt.Errorf("%d:%d is %w: it must lie within 0:%d", from, to, ErrRange, limit)
	}
	return nil
}
