package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"

	"github.com/slcp/slcp/pipeline"
)

const (
	barSteps = 1000
	// leastSpan is the shortest time over which a speed is measured, once a stage is that old.
	leastSpan = 4 * time.Second
	// A log gets a line for each running stage this often, and less often once it is long.
	logEvery, logRarely, longLog = 10 * time.Second, time.Minute, 10 * time.Minute
)

// display shows progress: as bars on a terminal, and otherwise as timestamped lines.
type display struct {
	out   io.Writer
	quiet bool
	bars  *mpb.Progress // nil for a log

	mu     sync.Mutex
	stages []*stage // those running
	ticker *time.Timer
	origin time.Time // if set, when the one stage began, unseen
}

type stage struct {
	start time.Time
	// Speed is measured from a mark that trails the present, so that the work of an earlier
	// run, which comes in one leap, soon drops out of it.
	from  atomic.Pointer[mark]
	next  mark
	state atomic.Pointer[pipeline.Progress]
	took  atomic.Int64
	bar   *mpb.Bar

	moved      time.Time // when its count last did
	waits      atomic.Bool
	takesTurns bool // it has waited, so its speed must span its waits
}

// mark is how much was done at some time.
type mark struct {
	at   time.Time
	done int64
}

// pass moves the marks on, at intervals that grow with the stage's age.
func (s *stage) pass(now mark) {
	if older := s.next; !s.takesTurns && now.at.Sub(older.at) > max(leastSpan, now.at.Sub(s.start)/4) {
		s.from.Store(&older)
		s.next = now
	}
}

// noteMove records that a stage has moved. Another that has long stood still waits for it.
func (d *display) noteMove(moving *stage, now time.Time) {
	moving.moved = now
	for _, s := range d.stages {
		waits := now.Sub(s.moved) > leastSpan
		s.waits.Store(waits)
		s.takesTurns = s.takesTurns || waits
	}
}

func (s *stage) speed(now mark) float64 {
	from := s.from.Load()
	return float64(now.done-from.done) / max(now.at.Sub(from.at).Seconds(), 1e-3)
}

// newDisplay starts a display. The caller defers close.
func (a *app) newDisplay() *display {
	d := &display{out: a.stderr, quiet: a.quiet}
	if !a.quiet && isTerminal(a.stderr) && os.Getenv("TERM") != "dumb" {
		d.bars = mpb.New(mpb.WithOutput(a.stderr), mpb.WithWidth(20))
		d.out = d.bars
		return d
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	start := time.Now()
	d.ticker = time.AfterFunc(logEvery, func() {
		d.mu.Lock()
		defer d.mu.Unlock()
		for _, s := range d.stages {
			d.log(s.state.Load().Stage + ": " + s.String())
		}
		if time.Since(start) < longLog {
			d.ticker.Reset(logEvery)
		} else {
			d.ticker.Reset(logRarely)
		}
	})
	return d
}

func (d *display) close() {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.bars == nil {
		d.ticker.Stop()
		d.stages = nil
		return
	}
	for _, s := range d.stages {
		s.bar.Abort(false)
	}
	d.bars.Wait()
	d.bars, d.stages = nil, nil
}

func (d *display) log(line string) {
	if d.bars == nil {
		line = time.Now().Format(time.DateTime) + " " + line
	}
	_, _ = fmt.Fprintln(d.out, line) // a log that cannot be written must not end a long job
}

// notice prints a line. A quiet display prints only warnings.
func (d *display) notice(message string) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if !d.quiet || strings.HasPrefix(message, "warning: ") {
		d.log(message)
	}
}

// progress takes the new state of a stage.
func (d *display) progress(p pipeline.Progress) {
	if d.quiet {
		return
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	i := 0
	for i < len(d.stages) && d.stages[i].state.Load().Stage != p.Stage {
		i++
	}
	if i == len(d.stages) {
		d.stages = append(d.stages, d.begin(p))
	}
	s := d.stages[i]
	if before := s.state.Swap(&p); p.Done != before.Done {
		d.noteMove(s, time.Now())
	}
	if !p.Finished {
		s.pass(mark{time.Now(), p.Done})
		if s.bar != nil && p.Total > 0 {
			s.bar.SetCurrent(min(int64(float64(p.Done)/float64(p.Total)*barSteps), barSteps-1))
		}
		return
	}
	s.took.Store(int64(cmp.Or(p.Took, time.Since(s.start))))
	d.stages = append(d.stages[:i], d.stages[i+1:]...)
	if s.bar != nil {
		s.bar.Abort(true)
	}
	d.log(p.Stage + ": " + s.String())
}

func (d *display) begin(p pipeline.Progress) *stage {
	first := mark{time.Now(), p.Done}
	if !d.origin.IsZero() {
		first = mark{at: d.origin}
	}
	s := &stage{start: first.at, next: first, moved: time.Now()}
	s.from.Store(&first)
	s.state.Store(&p)
	if d.bars == nil {
		d.log(p.Stage + ": started")
		return s
	}
	s.bar = d.bars.AddBar(barSteps,
		mpb.PrependDecorators(decor.Name(fmt.Sprintf("%-9s", p.Stage))),
		mpb.AppendDecorators(decor.Any(func(decor.Statistics) string { return s.String() })))
	return s
}

// String tells how far the stage is, how fast it goes and how long it has left.
func (s *stage) String() string {
	p, spell, unit := s.state.Load(), si, " symbols"
	if p.Bytes {
		spell, unit = bytesOf, ""
	}
	if took := time.Duration(s.took.Load()); took > 0 {
		return fmt.Sprintf("%s%s in %s", spell(p.Done), unit, brief(took))
	}
	done := spell(p.Done) + unit
	if p.Total > 0 {
		done = fmt.Sprintf("%d%% of %s%s", 100*p.Done/p.Total, spell(p.Total), unit)
	}
	if s.waits.Load() {
		return done + ", waiting for its turn"
	}
	speed := s.speed(mark{time.Now(), p.Done})
	if p.Total == 0 || speed == 0 {
		return fmt.Sprintf("%s, %s/s", done, spell(int64(speed)))
	}
	left := time.Duration(min(float64(p.Total-p.Done)/speed, 1e9) * float64(time.Second))
	return fmt.Sprintf("%s, %s/s, %s left", done, spell(int64(speed)), left.Round(time.Second))
}
