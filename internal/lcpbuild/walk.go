package lcpbuild

import (
	"context"

	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/weight"
)

const (
	// maxSpan is the most windows in a task of a walk. It keeps a lane's steps within stepBits.
	maxSpan = 6
	// longLanesFrom is the n/R from which matches are long. One that outlives its lane costs double.
	longLanesFrom = 24
	// cardsPerCSA bounds the size of the cards by that of the CSA. Larger ones miss the cache more than it does.
	cardsPerCSA = 5
	// stepsPerCardRun is how many steps of the walk repay the copying of a run into the cards.
	stepsPerCardRun = 8
)

// cardsFrom is the size of a CSA from which its steps miss the cache. Tests lower it.
var cardsFrom int64 = 64 << 20

// aids is what the workers of a scan by Ψ read beside the CSA.
type aids struct {
	locator *locator
	kmers   *kmerTable
	cards   *psi.Cards   // or nil
	stepper walk.Stepper // the cards, or else the CSA
}

func (a *aids) close() {
	a.kmers.close()
	a.cards.Close()
}

// planWalk returns the scan that takes a step of Ψ for each symbol. It is to serve so many
// windows, and reports so many symbols of progress while it makes its aids.
func planWalk(ctx context.Context, env job.Env, all shared, windows int, symbols uint64) (*method, error) {
	a := new(aids)
	env, err := a.make(ctx, env, all, float64(windows)/float64(all.layout.windows), symbols)
	if err != nil {
		a.close()
		return nil, err
	}
	if all.csa.Symbols/all.csa.Runs >= longLanesFrom {
		all.span = min(maxSpan, max(1, windows/(minTasks*env.Threads)))
		for all.span > 1 && !env.EveryThreadFits(all.scannerMemory()) {
			all.span--
		}
	}
	threads := env.Workers(all.scannerMemory())
	newWorker := func() (worker, error) { return newScanner(all, a) }
	return &method{threads: threads, span: all.span, prepaidShare: weight.Aids, newWorker: newWorker, close: a.close}, nil
}

// make makes the aids that fit beside the workers, for a share of the text. It returns the allowance that they leave.
func (a *aids) make(ctx context.Context, env job.Env, all shared, share float64, symbols uint64) (_ job.Env, err error) {
	csa, progress, books := all.csa, job.Meter(env.Advance), job.NewLedger(env)
	a.locator, a.stepper = newLocator(csa, env.Memory/32), csa.BWT
	books.Take(a.locator.memory())
	besideWorkers := job.NewLedger(books.Spare())
	besideWorkers.Hire(all.scannerMemory())
	a.kmers = chooseKmers(csa, besideWorkers.Left(), share)
	books.Take(a.kmers.memory())

	size := psi.CardsMemory(csa.Symbols, csa.Runs)
	pays := csa.File.Size() >= cardsFrom && size <= cardsPerCSA*csa.File.Size() && share*float64(csa.Symbols) >= stepsPerCardRun*float64(csa.Runs)
	withCards := job.NewLedger(books.Spare())
	withCards.Take(size)
	if !pays || !withCards.Spare().EveryThreadFits(all.scannerMemory()) {
		return books.Spare(), a.kmers.fill(ctx, env.Threads, csa, progress, symbols)
	}
	if err := a.kmers.fill(ctx, env.Threads, csa, progress, symbols/4); err != nil {
		return env, err
	}
	a.cards, err = psi.NewCards(ctx, env.Threads, csa.BWT, csa.Runs, progress.Spread(symbols-symbols/4, csa.Symbols))
	a.stepper = a.cards
	return withCards.Spare(), err
}
