package pfp

import (
	"errors"
	"math"
)

const (
	maxPhrases = 1 << 30       // distinct ones in a level; they would fill about 60 GB
	maxPhrase  = math.MaxInt32 // symbols in one
)

// A dictionary numbers distinct phrases in order of first use.
type dictionary struct {
	text tape // the phrases end to end; two that came one after the other share their trigger
	// By symbol, where a phrase starts. The detail is its length, or else longest+1 plus its index in longs.
	bounds  *array[site]
	longs   *array[longPhrase]
	known   table
	longest int // a phrase with more symbols than this is long
	size    levelSize
	owed    excerpt // what the text still lacks, so that new phrases in a row take one copy
}

// An excerpt is the symbols in [lo, hi) of a text.
type excerpt struct {
	text   packed
	lo, hi int
}

// A longPhrase says where a long phrase is in the dictionary, and among the long ones end to end.
type longPhrase struct {
	start, length, copy int
	wholeCopy           int // what copy was before they were squeezed
}

func newDictionary(books *owner, threads int, width uint, longest int) (*dictionary, error) {
	d := &dictionary{text: newTape(books, width), bounds: newArray[site](books), longs: newArray[longPhrase](books), longest: longest}
	known, err := newTable(books, threads)
	d.known = known
	return d, errors.Join(err, d.resize(levelSize{}))
}

// resize goes back to an earlier size, or to that of the arrays that were loaded.
func (d *dictionary) resize(size levelSize) error {
	d.size, d.owed = size, excerpt{}
	return errors.Join(d.text.resize(size.stored), d.bounds.resize(size.phrases+1), d.longs.resize(size.longPhrases))
}

// long returns the entry of a phrase in longs, or nil.
func (d *dictionary) long(symbol uint32) *longPhrase {
	if detail := d.bounds.items[symbol].detail(); detail > d.longest {
		return &d.longs.items[detail-d.longest-1]
	}
	return nil
}

// phrase returns where a phrase is in the text. The marker's is empty.
func (d *dictionary) phrase(symbol uint32) (start, length int) {
	bounds := d.bounds.items[symbol]
	if length = bounds.detail(); length > d.longest {
		length = d.longs.items[length-d.longest-1].length
	}
	return bounds.position(), length
}

// spells reports whether a symbol stands for a span of a text.
func (d *dictionary) spells(symbol uint32, text packed, s span) bool {
	start, length := d.phrase(symbol)
	return length == s.length() && equal(d.text.packed(), start, text, int(s.lo), length)
}

// catchUp copies what is owed to the text.
func (d *dictionary) catchUp() error {
	owed := d.owed
	if owed.lo == owed.hi {
		return nil
	}
	d.owed.lo = owed.hi
	return d.text.append(owed.text, owed.lo, owed.hi)
}

// add returns the symbol of a phrase, which it stores if it is new. It may share so many symbols
// with the last one stored, which then comes just before it. Its text must stay until catchUp.
func (d *dictionary) add(text packed, s span, hash uint32, shared int) (symbol uint32, isNew bool, err error) {
	if d.known.guess(hash) != marker {
		if err := d.catchUp(); err != nil {
			return 0, false, err
		}
		if symbol := d.known.find(hash, func(symbol uint32) bool { return d.spells(symbol, text, s) }); symbol != marker {
			return symbol, false, nil
		}
	}
	size, start, detail := d.size, d.size.stored-shared, s.length()
	size.phrases++
	size.stored += s.length() - shared
	size.spelled += s.length()
	if s.length() > d.longest {
		detail = d.longest + 1 + size.longPhrases
		if err := d.longs.push(longPhrase{start, s.length(), size.long, size.long}); err != nil {
			return 0, false, err
		}
		size.longPhrases++
		size.long += s.length()
		for h := range homopolymers(text, int(s.lo), int(s.hi)) {
			size.homopolymers++
			size.surplus += h.length - longestPlainRun()
		}
	}
	if size.phrases > maxPhrases || size.spelled > maxPosition/2 || detail > maxDetail {
		return 0, false, errFull
	}
	if shared == 0 {
		if err := d.catchUp(); err != nil {
			return 0, false, err
		}
		d.owed.text, d.owed.lo = text, int(s.lo)
	}
	d.owed.hi = int(s.hi)
	if err := d.bounds.push(siteOf(start, detail)); err != nil {
		return 0, false, err
	}
	d.size = size
	return uint32(size.phrases), true, d.known.add(hash)
}
