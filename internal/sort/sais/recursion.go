package sais

import (
	"context"

	"github.com/slcp/slcp/internal/disk/worklog"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/mem"
)

// A recursion is what one level of sortInts knows of the whole: where it keeps checkpoints, and its share of the progress.
type recursion struct {
	log      *lmsLog // or nil
	level    int
	progress job.Meter
	units    uint64
}

// A level has four scans, and the levels below it take about as long as two.
const (
	scanShares  = 6
	belowShares = 2
)

func (r recursion) below() recursion {
	return recursion{r.log, r.level + 1, r.progress, r.units / scanShares * belowShares}
}

// scanMeter returns the meter of a scan of so many entries.
func (r recursion) scanMeter(entries int) job.Meter {
	return r.progress.Spread(r.units/scanShares, uint64(entries))
}

// skip reports the shares of work that is not needed.
func (r recursion) skip(shares uint64) { r.progress(r.units / scanShares * shares) }

// A milestone is one of the two arrays that a level logs.
type milestone int

const (
	reducedString milestone = iota // its note is the number of names
	orderedLMS
)

func (r recursion) logs() bool { return r.log != nil && r.level < loggedLevels }

func (r recursion) record(m milestone) int { return firstLevelRecord + 2*r.level + int(m) }

func saveMilestone[I Index](ctx context.Context, r recursion, m milestone, array []I, note int) error {
	if !r.logs() {
		return nil
	}
	return r.log.save(ctx, worklog.Record{Number: r.record(m), Note: uint64(note), Data: mem.Cast[byte](array)})
}

func restoreMilestone[I Index](r recursion, m milestone, array []I) (note int, found bool, err error) {
	if !r.logs() {
		return 0, false, nil
	}
	logged, found, err := r.log.restore(r.record(m), mem.Cast[byte](array))
	return int(logged), found, err
}
