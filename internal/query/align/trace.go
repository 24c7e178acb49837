package align

import "slices"

// anchorMargin is how many letters at each end of an anchor are aligned anew, since a gap may lie better there.
const anchorMargin = 16

// tracer aligns the strings of finished branches.
type tracer struct {
	meter *meter
	grid  grid
	cells int // of the largest grid of this query

	// bridges has those of this query that took a grid, as alleles share most of them.
	bridges    map[bridgeKey]script // from the last column to the first
	remembered int                  // bytes

	text     []byte // the string of the branch
	cores    []core
	reversed []byte
	backward script

	// The result.
	script   script
	from, to corner
}

// core is the middle of an anchor, through which the alignment must pass.
type core struct{ from, to corner }

// bridgeKey is the letters [from, to) of the query, and those of a text.
type bridgeKey struct {
	from, to int
	text     string
}

// begin forgets the last query.
func (t *tracer) begin(m *meter) {
	t.meter, t.cells, t.bridges, t.remembered = m, 0, map[bridgeKey]script{}, 0
}

// trace aligns the string of a branch. It reports false if the meter has no room for that.
func (t *tracer) trace(q *query, b *branch) bool {
	codes := q.codes(right)
	t.spell(codes, b)
	first, last := t.cores[0].from, t.cores[len(t.cores)-1].to

	t.script, t.reversed = t.script[:0], append(t.reversed[:0], t.text[b.spareLeft:first.text]...)
	slices.Reverse(t.reversed)
	passed := t.extend(&t.script, q.codes(left)[q.length-first.query:], t.reversed)
	t.from = corner{first.query - passed.query, first.text - passed.text}

	for i, c := range t.cores {
		if i > 0 {
			from := t.cores[i-1].to
			t.bridge(codes, from, c.from)
		}
		t.script.add(match, c.to.query-c.from.query)
	}

	t.backward = t.backward[:0]
	passed = t.extend(&t.backward, codes[last.query:], t.text[last.text:len(t.text)-b.spare])
	t.script.addBackward(t.backward)
	t.to = corner{last.query + passed.query, last.text + passed.text}
	t.meter.work += int64(len(t.text)/bytesPerWork + len(t.script))
	return t.meter.fits()
}

// spell sets the text and the cores.
func (t *tracer) spell(codes []byte, b *branch) {
	t.text, t.cores = t.text[:0], t.cores[:0]
	var loose int32
	for _, a := range b.anchors {
		t.text, loose = append(t.text, b.letters[loose:a.loose]...), a.loose
		from, length := int(a.from), int(a.length)
		margin := min((length-1)/2, anchorMargin)
		t.cores = append(t.cores, core{corner{from + margin, len(t.text) + margin}, corner{from + length - margin, len(t.text) + length - margin}})
		t.text = append(t.text, codes[from:from+length]...)
	}
	t.text = append(t.text, b.letters[loose:]...)
}

// bridge adds the best alignment of all that lies between two corners.
func (t *tracer) bridge(codes []byte, from, to corner) {
	query, text := codes[from.query:to.query], t.text[from.text:to.text]
	shift := len(query) - len(text)
	// To stray from the diagonals between the two corners takes a further gap or two, and loses pairs of letters.
	spare := leastMismatches(query, text)*mismatchLoss - gapOpen
	if shift == 0 {
		spare -= gapOpen
	}
	stray := max(spare, 0) / (2*gapExtend + matchScore)
	if shift == 0 && stray == 0 {
		t.script.compare(query, text)
		return
	}
	b := band{max(min(shift, 0)-stray, -centre), min(max(shift, 0)+stray, centre)}
	key := bridgeKey{from.query, to.query, string(text)}
	backward, known := t.bridges[key]
	if !known && t.reserve(len(text)*b.width()) {
		t.grid.fill(query, text, b, 0)
		t.grid.back(&backward, corner{len(query), len(text)})
		t.remember(key, backward)
	}
	t.script.addBackward(backward)
}

// remember keeps a bridge. It forgets all the others when they are many, so that they need no meter.
func (t *tracer) remember(key bridgeKey, backward script) {
	bytes := bridgeBytes + len(key.text) + editBytes*cap(backward)
	if t.remembered += bytes; t.remembered > mostRemembered {
		clear(t.bridges)
		t.remembered = bytes
	}
	t.bridges[key] = backward
}

// leastMismatches returns those of the best alignment with only the one gap that the lengths call for.
func leastMismatches(a, b []byte) int {
	if len(a) > len(b) {
		a, b = b, a
	}
	shifted := b[len(b)-len(a):]
	var before, least int // with the gap after the current letter, and with it anywhere up to there
	for i, letter := range a {
		before += differ(letter, b[i])
		least = min(least+differ(letter, shifted[i]), before)
	}
	return least
}

func differ(a, b byte) int {
	if a != b {
		return 1
	}
	return 0
}

// extend adds, from its last column to its first, the best alignment of a start of the text with a start of the
// rest of the query. It returns where that ends.
func (t *tracer) extend(s *script, query, text []byte) corner {
	var score, ungapped int
	for i, letter := range query[:min(len(query), len(text))] {
		score += matchScore - mismatchLoss*differ(letter, text[i])
		ungapped = max(ungapped, score)
		if i == len(query)-1 {
			ungapped = max(ungapped, score+endBonus)
		}
	}
	// A gap must cost less than what the alignment without one lacks.
	lack := min(len(query), len(text))*matchScore + endBonus - ungapped
	stray := min(max(lack-gapOpen, 0)/gapExtend, centre)
	b := band{-stray, stray}
	if !t.reserve(len(text) * b.width()) {
		return corner{}
	}
	end := t.grid.fill(query, text, b, endBonus)
	if end.text > 0 {
		t.grid.back(s, t.grid.pair(s, end))
	}
	return end
}

// reserve reports whether the meter has room for a grid.
func (t *tracer) reserve(cells int) bool {
	t.meter.hold(2 * max(cells-t.cells, 0)) // the last one may not have been collected
	t.meter.work += int64(cells / cellsPerWork)
	t.cells = max(t.cells, cells)
	return t.meter.fits()
}
