// Package front holds what the packages diskbwt, merge, lcpbuild and stages share. Those four keep the names
// that releases have offered, and pass each call on to an internal package, which is so free to change.
package front

import (
	"cmp"

	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/machine"
	"github.com/slcp/slcp/internal/sys/vfs"
)

// Env is a job.Env as it was released. Other modules know it as diskbwt.Env.
type Env struct {
	FS       vfs.FS // nil for that of the system
	Dir      string
	Memory   int64
	Threads  int
	Progress func(symbols int64)
}

// Complete gives an Env its defaults, with dir as the folder for scratch files.
// One that has a file system is complete, and its Memory may really be 0.
func Complete(e Env, dir string) job.Env {
	if e.FS == nil {
		e.FS, e.Dir = vfs.OS{}, cmp.Or(e.Dir, dir)
		e.Memory = cmp.Or(e.Memory, machine.Memory())
		e.Threads = cmp.Or(max(e.Threads, 0), machine.Threads())
	}
	return e.inner()
}

func (e Env) inner() job.Env {
	return job.Env{FS: e.FS, Dir: e.Dir, Memory: e.Memory, Threads: e.Threads, Progress: e.Progress}
}

func released(e job.Env) Env { return Env{e.FS, e.Dir, e.Memory, e.Threads, e.Progress} }

// Advance reports progress.
//
// Deprecated: Call Progress.
func (e Env) Advance(symbols uint64) { e.inner().Advance(symbols) }

// Workers returns how many goroutines of that much memory each fit in
// three quarters of the allowance, and the allowance that they leave.
//
// Deprecated: Each call divides its own Env.
func (e Env) Workers(each int64) (int, Env) {
	books := job.NewLedger(e.inner())
	workers := books.Hire(each)
	return workers, released(books.Spare())
}

// Hold sets memory aside, and returns the allowance that is left. It fails if that is less than least.
//
// Deprecated: Each call divides its own Env.
func (e Env) Hold(what string, held, least int64) (Env, error) {
	books := job.NewLedger(e.inner())
	err := books.Reserve(what, held, least)
	return released(books.Spare()), err
}

// Scratch returns a file without a name.
//
// Deprecated: Use os.CreateTemp.
func (e Env) Scratch() (vfs.File, error) { return e.inner().Scratch() }
