package search

import (
	"slices"

	"github.com/slcp/slcp/internal/csa/psi"
)

// A candidate is rows that match a pattern from its start to the end of a seed.
type candidate struct {
	from, to uint64
	pattern  int32
}

// A probe reads the text at one row of a candidate, up to the end of the pattern or to
// the letter that rules it out. All the rows that start with those letters share its fate.
type probe struct {
	candidate
	row        uint64
	rows       psi.Range // those that share its fate
	codes      []byte    // of the letters read; nil if the candidate is the one row
	read       int
	mismatches uint8
	matches    bool
}

// prober is what one goroutine needs to settle candidates.
type prober struct {
	probes []probe
	codes  []byte // shared among the probes

	// A lane for each probe that is under way.
	lanes           [psi.Batch]*probe
	rows            [psi.Batch]uint64
	ranges          [psi.Batch]psi.Range
	symbols, before [psi.Batch]uint16
}

// fewestLanes are worth more than settling equal copies together.
const fewestLanes = 8

// settle probes a batch of candidates. Each probe is in the middle, so what it leaves on either side is at most half.
func (s *Searcher) settle(w *brancher, patterns [][]byte) {
	if w.prober == nil {
		w.prober = &prober{probes: make([]probe, 0, psi.Batch), codes: make([]byte, s.limits.letters)}
	}
	s.takeProbes(w, patterns)
	s.readOn(w.prober, patterns)
	s.searchBack(w.prober)
	for _, p := range w.prober.probes {
		s.source.CSA.File.Require(p.from <= p.rows.Lo && p.rows.Lo <= p.row && p.row < p.rows.Hi && p.rows.Hi <= p.to,
			"a row does not start with its own letters")
		if p.matches {
			w.matches = append(w.matches, branch{from: p.rows.Lo, to: p.rows.Hi, pattern: p.pattern, mismatches: p.mismatches})
		}
		w.leave(p.candidate, p.rows)
		w.steps += p.read
	}
}

// leave keeps the rows of a candidate on either side of some for later.
func (w *brancher) leave(c candidate, settled psi.Range) {
	if c.from < settled.Lo {
		w.candidates = append(w.candidates, candidate{c.from, settled.Lo, c.pattern})
	}
	if settled.Hi < c.to {
		w.candidates = append(w.candidates, candidate{settled.Hi, c.to, c.pattern})
	}
}

// takeProbes starts as many as there are lanes, and room for their letters.
func (s *Searcher) takeProbes(w *brancher, patterns [][]byte) {
	probes, room := w.prober.probes[:0], w.prober.codes
	for len(w.candidates) > 0 && len(probes) < psi.Batch {
		c := w.candidates[len(w.candidates)-1]
		length, row := len(patterns[c.pattern]), c.from+(c.to-c.from)/2
		p := probe{candidate: candidate{row, row + 1, c.pattern}, row: row, rows: psi.Range{Lo: row, Hi: row + 1}}
		alone := c == p.candidate || length > s.limits.letters/fewestLanes
		if !alone && length > len(room) {
			break
		}
		w.candidates = w.candidates[:len(w.candidates)-1]
		if alone {
			w.leave(c, p.rows)
		} else {
			p.candidate, p.codes, room = c, room[:0:length], room[length:]
		}
		probes = append(probes, p)
	}
	w.prober.probes = probes
}

// readOn compares the text at each probe with its pattern. A probe that keeps
// its letters is left with the rows that may follow them: all, or those of the markers.
func (s *Searcher) readOn(r *prober, patterns [][]byte) {
	csa := s.source.CSA
	lanes := r.lanes[:len(r.probes)]
	for i := range lanes {
		lanes[i], r.rows[i] = &r.probes[i], r.probes[i].row
	}
	for len(lanes) > 0 {
		rows := r.rows[:len(lanes)]
		csa.BWT.Psi(rows, rows, r.symbols[:len(lanes)], r.before[:len(lanes)])
		going := lanes[:0]
		for i, p := range lanes {
			following := psi.Range{Hi: csa.Sequences}
			if r.symbols[i] != 0 {
				if s.take(p, patterns[p.pattern], byte(r.symbols[i]-1)) {
					rows[len(going)] = rows[i]
					going = append(going, p)
					continue
				}
				following.Hi = csa.Symbols
			}
			if p.codes != nil {
				p.rows = following
			}
		}
		lanes = going
	}
}

// take gives a probe its next letter, and reports whether it needs another.
func (s *Searcher) take(p *probe, pattern []byte, code byte) bool {
	cost := s.matcher.costs[pattern[p.read]][s.source.CSA.Alphabet.Letter(code)]
	p.read++
	if p.codes != nil {
		p.codes = append(p.codes, code)
	}
	if cost > s.matcher.rules.Mismatches-p.mismatches {
		return false
	}
	p.mismatches += cost
	p.matches = p.read == len(pattern)
	return !p.matches
}

// searchBack gives each probe that has kept its letters the rows that start with them.
func (s *Searcher) searchBack(r *prober) {
	csa := s.source.CSA
	lanes := r.lanes[:0]
	for i := range r.probes {
		lanes = append(lanes, &r.probes[i])
	}
	for {
		if lanes = slices.DeleteFunc(lanes, func(p *probe) bool { return len(p.codes) == 0 }); len(lanes) == 0 {
			return
		}
		for i, p := range lanes {
			last := len(p.codes) - 1
			r.symbols[i], r.ranges[i], p.codes = uint16(p.codes[last])+1, p.rows, p.codes[:last]
		}
		csa.BWT.RankRanges(r.symbols[:], r.ranges[:len(lanes)])
		for i, p := range lanes {
			p.rows = r.ranges[i]
			csa.File.Require(p.rows.Lo < p.rows.Hi && p.rows.Hi <= csa.Symbols, "a rank is out of range")
		}
	}
}
