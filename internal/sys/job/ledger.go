package job

import (
	"fmt"
	"sync"

	"github.com/dustin/go-humanize"
)

// A Ledger counts what some work holds of its allowance. All memory is reserved and released through one,
// and what is left goes on to the next step as Spare. It is safe for concurrent use.
type Ledger struct {
	mu         sync.Mutex
	env        Env
	held, peak int64
}

// NewLedger returns one in which nothing of the allowance is held.
func NewLedger(env Env) *Ledger { return &Ledger{env: env} }

// Reserve holds so many bytes more. It fails with a *MemoryError, and holds nothing, unless that leaves least.
func (l *Ledger) Reserve(what string, bytes, least int64) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if need := l.held + bytes + least; need > l.env.Memory {
		return &MemoryError{What: what, Need: need, Have: l.env.Memory, Grows: true}
	}
	l.add(bytes)
	return nil
}

// Take is Reserve for memory that is known to fit, or whose caller looks at Left afterwards.
func (l *Ledger) Take(bytes int64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.add(bytes)
}

// Release gives bytes back. They may be some that the caller of the stage has reserved, such as those of an evicted file.
func (l *Ledger) Release(bytes int64) { l.Take(-bytes) }

func (l *Ledger) add(bytes int64) {
	l.held += bytes
	l.peak = max(l.peak, l.held)
}

// Hire takes the memory of as many workers as Spare().Workers gives, and leaves Spare with that many threads.
func (l *Ledger) Hire(each int64) (workers int) {
	workers = l.Spare().Workers(each)
	l.Take(min(int64(workers)*each, l.Left()))
	l.mu.Lock()
	defer l.mu.Unlock()
	l.env.Threads = workers
	return workers
}

// Spare returns the allowance that is not held.
func (l *Ledger) Spare() Env {
	l.mu.Lock()
	defer l.mu.Unlock()
	spare := l.env
	spare.Memory -= l.held
	return spare
}

// Left returns the bytes of Spare, which may be negative after Take.
func (l *Ledger) Left() int64 { return l.Spare().Memory }

// Peak returns the most that was ever held.
func (l *Ledger) Peak() int64 {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.peak
}

// AtMost returns a part of the allowance, for work that should not take all of it.
func (e Env) AtMost(bytes int64) Env {
	e.Memory = min(e.Memory, bytes)
	return e
}

// Workers returns how many goroutines of that much memory each are to run: as many as
// fit three quarters of the allowance, and at least one.
func (e Env) Workers(each int64) int {
	return int(max(1, min(int64(e.Threads), e.forWorkers()/max(each, 1))))
}

// EveryThreadFits reports whether each thread can have a worker of that much memory.
func (e Env) EveryThreadFits(each int64) bool { return int64(e.Threads)*each <= e.forWorkers() }

func (e Env) forWorkers() int64 { return e.Memory / 4 * 3 }

// TellCramped passes a want of memory on to Cramped.
func (e Env) TellCramped(more int64) {
	if e.Cramped != nil {
		e.Cramped(more)
	}
}

// MemoryError reports work that does not fit its allowance. Every package uses it for that.
// The allowance of a query is the budget of its whole process.
type MemoryError struct {
	What  string
	Need  int64 // the allowance that would do
	Have  int64 // the one that was given
	Grows bool  // whether further input would raise Need
}

func (e *MemoryError) Error() string {
	return fmt.Sprintf("%s needs a memory budget of %s, and has %s",
		e.What, humanize.IBytes(uint64(e.Need)), humanize.IBytes(uint64(max(e.Have, 0))))
}

// MemoryFlag spells a budget for advice, rounded up.
func MemoryFlag(budget int64) string {
	const mebibyte = 1 << 20
	return fmt.Sprintf("--memory %dMiB", (budget+mebibyte-1)/mebibyte)
}
