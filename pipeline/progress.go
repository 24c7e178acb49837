package pipeline

import (
	"cmp"
	"fmt"
	"sync"
	"time"
)

// Progress is the state of one stage. Stages may overlap.
type Progress struct {
	Stage string // list, read, sort, merge, walk, n order, digest, ladder, proof, sample, lcp scan or lcp write; also check, copy or names, if slow
	Bytes bool   // whether it counts bytes and not symbols
	// Total is 0 while it is unknown, and may be an estimate that moves.
	Done, Total int64
	Finished    bool
	// Took is set once it is finished. Reading, sorting and merging take turns, and share out
	// the time: reading has only that in which nothing could be sorted for want of input.
	Took time.Duration
}

// reporter passes progress and notices on, one at a time.
type reporter struct {
	mu         sync.Mutex
	onProgress func(Progress)
	onNotice   func(string)

	turn  *meter // of the stages that take turns, the one whose turn it is
	since time.Time
}

func newReporter(o Options) *reporter { return &reporter{onProgress: o.Progress, onNotice: o.Notice} }

func (r *reporter) notice(message string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.onNotice != nil {
		r.onNotice(message)
	}
}

func (r *reporter) warn(message string) { r.notice("warning: " + message) }

func (r *reporter) warnf(format string, args ...any) { r.warn(fmt.Sprintf(format, args...)) }

// meter is the progress of one stage. It shows from its first advance on.
type meter struct {
	reporter *reporter
	state    Progress
	furthest int64         // what is shown as done, since a sorter may give work up
	started  time.Time     // zero until then
	turns    time.Duration // the length of its turns, if it has had any
}

func (r *reporter) meter(stage string, total int64) *meter {
	return &meter{reporter: r, state: Progress{Stage: stage, Total: total}}
}

// byteMeter is meter for a stage that counts bytes.
func (r *reporter) byteMeter(stage string, total int64) *meter {
	return &meter{reporter: r, state: Progress{Stage: stage, Total: total, Bytes: true}}
}

func (m *meter) update(change func(*Progress)) {
	m.reporter.mu.Lock()
	defer m.reporter.mu.Unlock()
	if m.state.Finished {
		return
	}
	change(&m.state)
	if !m.started.IsZero() && m.reporter.onProgress != nil {
		m.furthest = max(m.furthest, m.state.Done)
		shown := m.state
		shown.Done = m.furthest
		if shown.Total > 0 {
			shown.Total = max(shown.Total, shown.Done)
		}
		m.reporter.onProgress(shown)
	}
}

func (m *meter) advance(amount int64) {
	m.update(func(p *Progress) {
		p.Done += amount
		if m.started.IsZero() {
			m.started = time.Now()
		}
	})
}

// takeTurn counts the time from now on for this stage, until another takes a turn.
func (m *meter) takeTurn() {
	m.reporter.mu.Lock()
	defer m.reporter.mu.Unlock()
	m.reporter.passTurn(m)
}

// passTurn holds r.mu.
func (r *reporter) passTurn(next *meter) {
	now := time.Now()
	if r.turn != nil {
		r.turn.turns += now.Sub(r.since)
	}
	r.turn, r.since = next, now
}

func (m *meter) expect(total int64) { m.update(func(p *Progress) { p.Total = total }) }

func (m *meter) expectMore(left int64) { m.update(func(p *Progress) { p.Total = p.Done + left }) }

func (m *meter) finish() {
	m.update(func(p *Progress) {
		p.Done = max(p.Done, p.Total)
		p.Total, p.Finished = p.Done, true
		if m.reporter.turn == m {
			m.reporter.passTurn(nil)
		}
		p.Took = cmp.Or(m.turns, time.Since(m.started))
	})
}

// then returns a function that advances m to its total, and next from there on.
func (m *meter) then(next *meter) func(amount int64) {
	var mu sync.Mutex
	left := m.state.Total
	return func(amount int64) {
		mu.Lock()
		defer mu.Unlock()
		if left == 0 {
			next.advance(amount)
			return
		}
		m.advance(amount)
		left -= amount
		if left == 0 {
			m.finish()
			next.advance(0)
		}
	}
}
