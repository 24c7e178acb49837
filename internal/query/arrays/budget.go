package arrays

import (
	"errors"

	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/machine"
)

// A budget that an error names must do at the first try. So a call checks all its steps before it takes
// the first, and reports the Worst. And it names more than it lacks, since some of its needs are
// shares of the budget, and grow with that.

// walkBytes lets a search whose lookups fit walk the text too, if a pattern should call for that.
const walkBytes = 6 << 20

// Usable returns what the budget of a process leaves for its work.
func Usable(budget int64) int64 { return budget - machine.Reserve(budget) }

// ForWork is Usable for an Env whose memory is such a budget.
func ForWork(env job.Env) job.Env { return env.AtMost(Usable(env.Memory)) }

// Hold returns a *job.MemoryError unless the budget of a process has room for that many bytes.
// The budget that it names allows for shares among them of up to a fifth.
func Hold(budget, bytes int64) error {
	if bytes <= Usable(budget) {
		return nil
	}
	return &job.MemoryError{What: "this read of the index", Need: advise(budget, bytes), Have: budget}
}

// HoldForLookups is Hold for work that takes up the ladder of an index if a larger budget has room for that.
func HoldForLookups(x *store.Index, budget, bytes int64) error {
	const rounding = 1 << 20 // of job.MemoryFlag
	if bytes > Usable(budget) && x.MissLadder != nil && widened(budget, advise(budget, bytes))+rounding >= LadderBudget(x) {
		bytes += x.Mapped[store.Ladder].Size()
	}
	return Hold(budget, bytes)
}

// Widen allows in a shortage for further shares of up to a sixth of the budget. Other errors pass.
func Widen(err error) error {
	if short, ok := errors.AsType[*job.MemoryError](err); ok {
		short.Need = widened(short.Have, short.Need)
	}
	return err
}

// Worst returns the error that no budget mends, or else the shortage that names the largest.
func Worst(errs ...error) error {
	var worst error
	var most int64
	for _, err := range errs {
		short, ok := errors.AsType[*job.MemoryError](err)
		if err != nil && !ok {
			return err
		}
		if ok && short.Need > most {
			worst, most = err, short.Need
		}
	}
	return worst
}

// Either is for two ways to do one thing. It returns nil if one fits, and otherwise the shortage that names less.
func Either(a, b error) error {
	if Worst(a, b) == a { //nolint:errorlint // Worst returns one of them as it is.
		return b
	}
	return a
}

func advise(budget, bytes int64) int64 {
	return widened(budget, leastBudget(budget, bytes)) + walkBytes
}

// widened adds a quarter of what a budget lacks, which pays for a share of a fifth of all that is added.
func widened(have, need int64) int64 { return need + (need-have)/4 }

// leastBudget raises a budget until it has room for that many bytes.
func leastBudget(budget, bytes int64) int64 {
	for Usable(budget) < bytes {
		budget += bytes - Usable(budget)
	}
	return budget
}
