package pfp

import (
	"sync"

	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/weight"
)

// fine is how many steps of a meter the least work has, so that a small part of it still counts.
const fine = 1024

// progress reports the work of a parse as symbols, and can take it back. It is safe for concurrent use.
type progress struct {
	mu    sync.Mutex
	tell  func(symbols int64) // or nil
	told  int64
	steps job.Meter // of all that follows reading
}

func (p *progress) add(symbols uint64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.tell != nil && symbols > 0 {
		p.told += int64(symbols)
		p.tell(int64(symbols))
	}
}

// reach is add up to a total. Nothing else reports meanwhile.
func (p *progress) reach(symbols uint64) { p.add(max(symbols, uint64(p.told)) - uint64(p.told)) }

// read hears of all the symbols that have been read.
func (p *progress) read(symbols int) { p.reach(weight.Reading.Of(uint64(symbols))) }

// shareOut gives the rest of the symbols to the work on the levels, whose sizes are now known.
func (p *progress) shareOut(levels []*level, symbols int) {
	var all uint64
	for _, l := range levels {
		all += l.work(weight.AllSteps) + longWork(uint64(l.phrases.size.long))
	}
	p.steps = job.Meter(p.add).Spread(uint64(symbols)-weight.Reading.Of(uint64(symbols)), all)
}

// takeBack withdraws all that was reported, once nothing else reports.
func (p *progress) takeBack() {
	if p.told > 0 {
		p.tell(-p.told)
	}
	p.told = 0
}

// work is that of a step on the level.
func (l *level) work(step uint64) uint64 {
	return fine * step * l.weight * uint64(l.phrases.size.spelled)
}

func longWork(symbols uint64) uint64 { return fine * weight.AllSteps * weight.LongSymbol * symbols }

// did reports a part of a step.
func (l *level) did(step uint64, part, whole int) {
	l.progress.steps(job.Portion(l.work(step), uint64(part), uint64(max(whole, 1))))
}

// orderedLong reports so many symbols of the long phrases.
func (l *level) orderedLong(symbols uint64) { l.progress.steps(longWork(symbols)) }
