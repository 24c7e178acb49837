package pfp

import "sync"

// A step is part of the work on a level after reading. Its value is its share of the time.
type step int

const (
	orderStep step = 10
	plantStep step = 16
	countStep step = 5
	dealStep  step = 21
	sortStep  step = 40
	writeStep step = 8
	allSteps       = orderStep + plantStep + countStep + dealStep + sortStep + writeStep
)

// Times as multiples of that to read a symbol which repeats.
const (
	newCost   = 7  // of reading a symbol of a new phrase
	textCost  = 20 // of all steps for such a symbol
	upperCost = 80 // the same in an upper level
	longCost  = 80 // more, for the induced sort of a symbol of a long phrase
	// betCost is the most that a symbol is taken to cost while copies of it may still come.
	betCost = 16
)

// A gauge spreads the symbols of a parse over its steps, in proportion to their time.
// It is safe for concurrent use.
type gauge struct {
	mu       sync.Mutex
	progress func(symbols int64) // or nil
	expected func() int64        // as in Source
	reported int64
	spent    float64 // the cost of reading so far
	symbols  int     // that have been read
	done     float64 // of which the whole part is reported
	rate     float64 // symbols for each unit of cost after reading
}

// cost is the time of all steps after reading.
func (s *size) cost() float64 {
	s = s.squeezed()
	cost := textCost*s.levels[0].spelled + longCost*s.levels[0].long
	for _, l := range s.levels[1:] {
		cost += upperCost*l.spelled + longCost*l.long
	}
	return float64(cost)
}

// readCost is the time of reading.
func (s *size) readCost() float64 { return float64(s.symbols + newCost*s.levels[0].spelled) }

// read hears of the size of all that has been read. Reading counts for more as more of the text repeats.
// A long text that starts out new is parsed in the hope that it goes on to repeat, and is counted in that hope.
func (g *gauge) read(s size) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if s.symbols <= g.symbols {
		return
	}
	symbols, all, toCome := float64(s.symbols), s.readCost()+s.cost(), 0.0
	if g.expected != nil {
		toCome = max(float64(g.expected())-symbols, 0)
	}
	each := max(min(all/symbols, betCost), (all+toCome)/(symbols+toCome))
	further := s.readCost() - g.spent
	g.symbols, g.spent = s.symbols, s.readCost()
	g.add(further / each)
	g.rate = (symbols - g.done) / max(s.cost(), 1)
}

// sampled hears of all the symbols that Novelty has read.
func (g *gauge) sampled(symbols int) {
	g.mu.Lock()
	defer g.mu.Unlock()
	further := symbols - g.symbols
	g.symbols = symbols
	g.add(float64(further) / sampledShare)
}

// add holds g.mu.
func (g *gauge) add(symbols float64) {
	g.done = min(g.done+symbols, float64(g.symbols))
	if further := int64(g.done) - g.reported; further > 0 && g.progress != nil {
		g.reported += further
		g.progress(further)
	}
}

// reportTo changes who hears of further symbols.
func (g *gauge) reportTo(progress func(symbols int64)) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.progress = progress
}

// takeBack withdraws all that was reported, once nothing else uses the gauge.
func (g *gauge) takeBack() {
	if g.reported > 0 {
		g.progress(-g.reported)
	}
	g.reported, g.done = 0, 0
}

// spend reports work after reading that has this cost.
func (g *gauge) spend(cost float64) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.add(g.rate * cost)
}

// did reports a part of a step.
func (l *level) did(s step, part, whole int) {
	l.gauge.spend(float64(l.cost*l.phrases.size.spelled) * float64(s) / float64(allSteps) * float64(part) / float64(max(whole, 1)))
}

// orderedLong reports so many symbols of the long phrases.
func (l *level) orderedLong(symbols uint64) { l.gauge.spend(longCost * float64(symbols)) }
