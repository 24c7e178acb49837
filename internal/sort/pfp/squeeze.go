package pfp

import (
	"cmp"
	"errors"
	"iter"
	"slices"
	"sort"
)

// A long run of one letter, such as a gap, has no trigger, so each new length of it would be a long phrase.
// But suffixes compare by the order of such lengths, and not by their values. So the lengths that no
// run has are squeezed out of the dictionary, and the text is sorted as if its runs were that short.
// Each range of missing lengths leaves one, its filler, whose rows are then repeated (stretch.go).

// A homopolymer is a run of one letter that is longer than any short node.
type homopolymer struct {
	start, length int
	letter        uint32
}

func (h homopolymer) end() int { return h.start + h.length }

// longestPlainRun is that of the runs that are no homopolymers. It keeps the triggers at their ends whole.
func longestPlainRun() int { return max(longestText, 2*w) }

// homopolymers yields those in [lo, hi) of a text. It looks at few of the other symbols.
func homopolymers(text packed, lo, hi int) iter.Seq[homopolymer] {
	return func(yield func(homopolymer) bool) {
		for probe := lo + longestPlainRun(); probe < hi; probe += longestPlainRun() {
			h := homopolymer{start: probe, letter: text.symbol(probe)}
			for h.start > lo && text.symbol(h.start-1) == h.letter {
				h.start--
			}
			probe += text.runLength(probe, hi)
			if h.length = probe - h.start; h.length > longestPlainRun() && !yield(h) {
				return
			}
		}
	}
}

// A skip is the lengths [from, to), which no homopolymer of a letter has, though one has the next.
type skip struct {
	letter   uint32
	from, to int
	filler   int // the one length that stands for them
}

// A shortening is a homopolymer among the long phrases end to end, before they were squeezed.
type shortening struct {
	homopolymer
	removed int // symbols, from it and those before
}

// A squeeze is what has been left out of the text's dictionary.
type squeeze struct {
	runs   *array[shortening] // by start
	skips  *array[skip]       // by letter and length
	depths *array[uint32]     // for an anchor at a filler, by how much its run is longer than the first of the skip
}

// squeeze shortens the homopolymers of the dictionary. It leaves l.squeezed nil if that would save nothing.
func (l *level) squeeze() error {
	if l.phrases.size.homopolymers == 0 {
		return nil
	}
	s := &squeeze{newArray[shortening](l.books), newArray[skip](l.books), newArray[uint32](l.books)}
	if err := errors.Join(s.listRuns(l.phrases), s.listSkips()); err != nil || len(s.skips.items) == 0 {
		s.free()
		return err
	}
	l.squeezed = s
	removed := 0
	for i := range s.runs.items {
		r := &s.runs.items[i]
		length, _ := s.shorten(r.letter, r.length)
		removed += r.length - length
		r.removed = removed
	}
	return errors.Join(s.depths.resize(len(l.offsets.items)), s.rewrite(l.phrases))
}

func (s *squeeze) free() {
	s.runs.free()
	s.skips.free()
	s.depths.free()
}

func (s *squeeze) listRuns(d *dictionary) error {
	for _, p := range d.longs.items {
		for h := range homopolymers(d.text.packed(), p.start, p.start+p.length) {
			h.start += p.copy - p.start
			if err := s.runs.push(shortening{homopolymer: h}); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *squeeze) listSkips() error {
	runs := s.runs.items
	slices.SortFunc(runs, func(a, b shortening) int {
		return cmp.Or(cmp.Compare(a.letter, b.letter), cmp.Compare(a.length, b.length))
	})
	defer slices.SortFunc(runs, func(a, b shortening) int { return cmp.Compare(a.start, b.start) })
	var last, removed int // the length before, and what it has lost
	for i, r := range runs {
		if i == 0 || r.letter != runs[i-1].letter {
			last, removed = longestPlainRun(), 0
		}
		if missing := r.length - last - 1; missing > 1 {
			if err := s.skips.push(skip{r.letter, last + 1, r.length, last + 1 - removed}); err != nil {
				return err
			}
			removed += missing - 1
		}
		last = r.length
	}
	return nil
}

// shorten returns what becomes of the last so many letters of a homopolymer, and their depth if that is a filler.
func (s *squeeze) shorten(letter uint32, length int) (shorter, depth int) {
	skips := s.skips.items
	i := sort.Search(len(skips), func(i int) bool {
		return skips[i].letter > letter || skips[i].letter == letter && skips[i].from > length
	})
	switch {
	case i == 0 || skips[i-1].letter != letter:
		return length, 0
	case length < skips[i-1].to:
		return skips[i-1].filler, length - skips[i-1].from
	}
	return skips[i-1].filler + 1 + length - skips[i-1].to, 0
}

// runsAfter returns those that end after a position among the long phrases, and what those before have lost.
func (s *squeeze) runsAfter(position int) (runs []shortening, removed int) {
	i := sort.Search(len(s.runs.items), func(i int) bool { return s.runs.items[i].end() > position })
	if i > 0 {
		removed = s.runs.items[i-1].removed
	}
	return s.runs.items[i:], removed
}

// rewrite stores anew each phrase that has become shorter. Its old letters may be a neighbour's trigger, so they stay.
func (s *squeeze) rewrite(d *dictionary) error {
	short := newTape(s.runs.books, d.text.width)
	defer short.words.free()
	for symbol, bounds := range d.bounds.items {
		p := d.long(uint32(symbol))
		if p == nil {
			continue
		}
		runs, removed := s.runsAfter(p.wholeCopy)
		p.copy -= removed
		if _, removedToEnd := s.runsAfter(p.wholeCopy + p.length); removedToEnd == removed {
			continue
		}
		if err := spellShorter(&short, d.text.packed(), p, runs, removed); err != nil {
			return err
		}
		d.size.long -= p.length - short.length
		d.size.spelled -= p.length - short.length
		p.start, p.length = d.text.length, short.length
		d.bounds.items[symbol] = siteOf(p.start, bounds.detail())
		if err := d.text.append(short.packed(), 0, short.length); err != nil {
			return err
		}
	}
	return nil
}

// spellShorter fills a tape with a phrase whose homopolymers are the first of runs. Those before it have lost so many symbols.
func spellShorter(to *tape, text packed, p *longPhrase, runs []shortening, removed int) error {
	err, from := to.resize(0), p.start
	for ; err == nil && len(runs) > 0 && runs[0].start < p.wholeCopy+p.length; runs = runs[1:] {
		start := runs[0].start - p.wholeCopy + p.start
		err = to.append(text, from, start)
		from, removed = start+runs[0].removed-removed, runs[0].removed
	}
	return errors.Join(err, to.append(text, from, p.start+p.length))
}

// moveAnchor gives an anchor in a long phrase its offset in the squeezed one.
func (s *squeeze) moveAnchor(p *longPhrase, anchor int, offset *uint32) {
	position := p.wholeCopy + int(*offset)
	runs, removed := s.runsAfter(position)
	moved := position - removed
	if len(runs) > 0 && runs[0].start <= position {
		left, depth := s.shorten(runs[0].letter, runs[0].end()-position)
		moved, s.depths.items[anchor] = runs[0].end()-runs[0].removed-left, uint32(depth)
	}
	*offset = uint32(moved - p.copy)
}
