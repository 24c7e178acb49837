// Package letters reads the text back from an index, on all threads.
//
// Places are cut into tasks of whole pieces (tasks.go), since the CSA has the row at which each piece
// starts. A task walks its pieces together (reader.go). With a ladder and much to read, the walks take
// a rung at a time and copy what it spells. Otherwise they take a step of Ψ for each letter.
package letters

import (
	"context"
	"iter"

	"github.com/slcp/slcp/internal/csa/ladder"
	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/par"
)

// Place is the letters [From, To) of a record, as far as it has them.
type Place struct {
	Record   uint64
	From, To uint64
	Reverse  bool // their reverse complement is wanted
}

// Part is consecutive letters of a place. An empty place has one part too.
type Part struct {
	Place   uint64 // its number among those given
	Record  uint64
	Offset  uint64 // how many letters of the place come before
	Last    bool
	Letters []byte // as codes
}

// Scan is one reading of some places.
type Scan struct {
	Index  *store.Index
	Places iter.Seq[Place] // which is gone through twice
	// Sink pays PerValue for each part, and Scan leaves PerLetter bytes to it for each letter of a batch.
	Sink      arrays.Sink[Part]
	PerLetter int64
	// Slow, if not nil, hears that a ladder would serve, if there were so many more bytes.
	Slow func(bytes int64)
}

// Memory returns the least that Run needs, with the pages of the CSA.
func (s Scan) Memory() int64 { return s.Index.CSA.File.Size() + s.Sink.Reserve + s.workerMemory() }

func (s Scan) workerMemory() int64 {
	letters := int64(min(taskLetters(s.Index), s.Index.CSA.Symbols*taskParts))
	return readerMemory + s.Sink.PerWorker + letters*(1+s.PerLetter) + taskParts*(partBytes+s.Sink.PerValue)
}

// FastMemory returns how much more than Memory makes the reading of so many letters fast, on that many threads.
func (s Scan) FastMemory(letters uint64, threads int) int64 {
	more := int64(threads-1) * s.workerMemory()
	if s.ladderPays(letters) {
		more += s.ladderMemory()
	}
	return more
}

// ladderMemory is for the pages of the ladder, and as much again twice over for what its lower levels spell.
func (s Scan) ladderMemory() int64 { return 3 * s.Index.Ladder.File().Size() }

func (s Scan) ladderPays(letters uint64) bool {
	return s.Index.Ladder != nil && ladder.SpellingPays(letters, s.Index.CSA.Runs)
}

// Run passes the places to the sink in order, and reports each letter as progress.
// env.Memory is its allowance, and at least Memory.
func (s Scan) Run(ctx context.Context, env job.Env) error {
	x := s.Index
	steps, err := s.steps()
	if err != nil {
		return err
	}
	env.Threads = int(min(int64(env.Threads), 1+max(env.Memory-s.Memory(), 0)/s.workerMemory()))
	books := job.NewLedger(env)
	books.Take(s.Memory() + int64(env.Threads-1)*s.workerMemory())
	if steps >= uint64(x.CSA.File.Size())/arrays.BytesPerRead {
		if err := x.CSA.File.Load(ctx, env.Threads); err != nil {
			return err
		}
	}
	speller, err := s.speller(ctx, books, steps)
	if err != nil {
		return err
	}
	defer speller.Close()
	readers := make([]reader, env.Threads)
	return s.inRounds(env.Threads, func(tasks []task) error {
		return par.Ordered(ctx, env.Threads, len(tasks), func(worker, i int) error {
			r := &readers[worker]
			if err := x.Guard(func() { r.read(x, speller, tasks[i]) }); err != nil {
				return err
			}
			env.Advance(r.letters())
			return s.Sink.Prepare(worker, r.parts)
		}, func(worker, _ int) error { return s.Sink.Visit(worker, readers[worker].parts) })
	})
}

// speller returns nil if walking is as fast, or is all that fits.
func (s Scan) speller(ctx context.Context, books *job.Ledger, steps uint64) (*ladder.Speller, error) {
	if !s.ladderPays(steps) {
		return nil, nil
	}
	var speller *ladder.Speller
	var err error
	lacking := s.ladderMemory() - books.Left()
	if books.Take(s.Index.Ladder.File().Size()); books.Left() > 0 {
		speller, err = s.Index.Ladder.Speller(ctx, books.Spare(), steps)
	}
	if speller == nil && err == nil && lacking > 0 && s.Slow != nil {
		s.Slow(lacking)
	}
	return speller, err
}
