package align

import (
	"crypto/sha256"
	"slices"
	"unsafe"

	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/input/alphabet"
)

// Allele is a string of the index, with its alignment to the letters [From, To) of a query.
type Allele struct {
	Counts
	From, To int
	Copies   int

	query  []byte
	script script
	novel  []byte
	merit  int // the score with the bonuses for the ends
	digest [sha256.Size]byte
}

func (a *Allele) length() int { return a.Matches + a.Mismatches + a.Deleted }

// AppendLetters appends the string, on the strand of the query.
func (a *Allele) AppendLetters(dst []byte) []byte {
	start := len(dst)
	dst = a.script.appendText(dst, a.query[a.From:], a.novel)
	alphabet.DNA.Decode(dst[start:])
	return dst
}

// AppendCIGAR appends the alignment, or with reverse that of the two reverse complements.
func (a *Allele) AppendCIGAR(dst []byte, reverse bool) []byte {
	return a.script.appendCIGAR(dst, reverse)
}

// sighting is rows whose suffixes have the reverse complement of an allele, after so many letters.
type sighting struct {
	rows   psi.Range
	offset int32
	allele int32
}

// harvest is the alignments of a query that have its identity and coverage.
type harvest struct {
	alleles   []*Allele
	numbers   map[[sha256.Size]byte]int32 // by the digest of the string
	sightings []sighting
}

const (
	// alleleBytes is for an Allele, its entries in the harvest, and the caller's form of it.
	alleleBytes   = 512
	editBytes     = int(unsafe.Sizeof(edit{}))
	sightingBytes = growth * int(unsafe.Sizeof(sighting{}))
)

// reap aligns the string of a finished branch, and keeps it if it passes.
func (s *searcher) reap(b *branch, atMarker bool) {
	t := &s.tracer
	if !t.trace(&s.query, b) {
		return
	}
	counts := t.script.counts()
	if t.to.query-t.from.query < s.leastSpan || counts.Matches < share(s.rules.MinIdentity, counts.Columns()) {
		return
	}
	seen := sighting{b.rows, int32(len(t.text) - t.to.text), s.keepAllele(counts)}
	if atMarker {
		s.sightAtMarkers(seen, s.bwt.Rank(0, b.rows.Lo), s.bwt.Rank(0, b.rows.Hi))
	} else {
		s.sight(seen)
	}
}

// keepAllele returns the number of the string that the tracer has aligned. A string keeps its best alignment.
func (s *searcher) keepAllele(counts Counts) int32 {
	h, t := &s.harvest, &s.tracer
	text := t.text[t.from.text:t.to.text]
	digest, merit := sha256.Sum256(text), counts.Score()
	s.meter.work += int64(len(text) / bytesPerWork)
	if t.from.query == 0 {
		merit += endBonus
	}
	if t.to.query == s.query.length {
		merit += endBonus
	}
	number, known := h.numbers[digest]
	if known && h.alleles[number].merit >= merit {
		return number
	}
	if !known {
		number = int32(len(h.alleles))
		h.numbers[digest], h.alleles = number, append(h.alleles, nil)
	}
	novel := t.script.appendNovel(make([]byte, 0, counts.Mismatches+counts.Deleted), text)
	h.alleles[number] = &Allele{Counts: counts, From: t.from.query, To: t.to.query, script: slices.Clone(t.script), novel: novel, merit: merit, digest: digest}
	s.meter.hold(alleleBytes + editBytes*len(t.script) + len(novel))
	return number
}

func (s *searcher) sight(seen sighting) {
	s.harvest.sightings = append(s.harvest.sightings, seen)
	s.meter.hold(sightingBytes)
}

// sightAtMarkers keeps those rows of a sighting that follow a marker. It finds them by bisection,
// given the rank of the markers at each end.
func (s *searcher) sightAtMarkers(seen sighting, lo, hi uint64) {
	switch {
	case lo >= hi || !s.meter.fits():
	case hi-lo >= seen.rows.Len():
		s.sight(seen)
	default:
		middle := seen.rows.Lo + seen.rows.Len()/2
		rank, lower, upper := s.bwt.Rank(0, middle), seen, seen
		lower.rows.Hi, upper.rows.Lo = middle, middle
		s.meter.work += markerWork
		s.sightAtMarkers(lower, lo, rank)
		s.sightAtMarkers(upper, rank, hi)
	}
}
