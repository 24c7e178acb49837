package pipeline

import (
	"errors"
	"fmt"

	"github.com/dustin/go-humanize"

	"github.com/slcp/slcp/internal/build/plan"
	"github.com/slcp/slcp/internal/input/ingest"
	"github.com/slcp/slcp/internal/input/seqio"
	"github.com/slcp/slcp/internal/sys/job"
)

// BudgetError reports that Options.Memory is too small. The checkpoints are kept.
type BudgetError struct {
	What string
	Need int64 // the value of Options.Memory to resume with
}

func (e *BudgetError) Error() string {
	return fmt.Sprintf("%s does not fit the memory budget; run the same command with %s", e.What, job.MemoryFlag(e.Need))
}

// explain turns a stage's lack of memory into the budget that would do. If more input is to
// come, growth is how many times what has been indexed the whole is thought to be.
func explain(err error, b plan.Budget, allowance plan.Allowance, growth float64) error {
	short, ok := errors.AsType[*job.MemoryError](err)
	if !ok {
		return err
	}
	if !short.Grows {
		growth = 1
	}
	advised, most := b.Advise(allowance, short.Need, growth)
	err = &BudgetError{What: short.What, Need: advised}
	if most > advised {
		return fmt.Errorf("%w; if little of the input still to come repeats, it may take up to %s", err, humanize.IBytes(uint64(most)))
	}
	return err
}

// explainWindow is explain for an input whose zstd or xz window is too large. Other errors pass.
func explainWindow(err error, b plan.Budget, input seqio.Input) error {
	short, ok := errors.AsType[*job.MemoryError](err)
	if !ok || !errors.Is(err, seqio.ErrWindow) {
		return err
	}
	label := input.Label()
	if file, ok := errors.AsType[*seqio.FileError](err); ok {
		label = file.Label
	}
	what := fmt.Sprintf("%s in %s, of %s,", short.What, label, humanize.IBytes(uint64(short.Need)))
	return &BudgetError{What: what, Need: b.Least(plan.Budget.Window, short.Need)}
}

// longError is a BudgetError for a record that was not read to its end. So its Need is only the least, and it names the rule.
type longError struct {
	*BudgetError
	longest int64
}

func (e longError) Error() string {
	return fmt.Sprintf("%s has more than %s symbols, which this memory budget cannot sort however much they repeat; check that it is the right file, "+
		"and if so split the record, or give --memory up to 10 bytes for each of its symbols", e.What, humanize.Comma(e.longest))
}

func (e longError) Unwrap() error { return e.BudgetError }

// explainLong is explain for a record that no way of sorting could take. Other errors pass.
func explainLong(err error, b plan.Budget, input seqio.Input) error {
	long, ok := errors.AsType[*ingest.LongError](err)
	if !ok {
		return err
	}
	what := fmt.Sprintf("record %s in %s", long.Name, seqio.DisplayName([]byte(input.Label())))
	return longError{&BudgetError{What: what, Need: 2 * b.Total}, b.LongestRepeat()}
}
