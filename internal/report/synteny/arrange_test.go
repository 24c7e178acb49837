package synteny

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/slcp/slcp/index"
)

// segmentLen makes B longer than A and C together.
func segmentLen(segment rune) uint64 {
	switch unicode.ToUpper(segment) {
	case 'B':
		return 20_000
	case 'P':
		return 500
	}
	return 5000
}

// figureOf takes genomes as words: a letter is a segment, in lower case on its other strand, and a comma ends a record.
func figureOf(t *testing.T, genomes string) *Figure {
	return namedFigureOf(t, genomes, MostComplete, byNumber)
}

func byNumber(_ string, number int) string { return fmt.Sprint("r", number) }

func namedFigureOf(t *testing.T, genomes string, reference int, name func(segments string, number int) string) *Figure {
	var records []index.Record
	copies := map[rune][]index.Copy{}
	for g, word := range strings.Fields(genomes) {
		for number, record := range strings.Split(word, ",") {
			var length uint64
			for _, segment := range record {
				name := unicode.ToUpper(segment)
				copies[name] = append(copies[name], index.Copy{Genome: uint64(g), Record: uint64(len(records)), From: length, Reverse: segment != name})
				length += segmentLen(segment)
			}
			records = append(records, index.Record{Name: fmt.Sprint(g, "#1#", name(record, number)), Length: length})
		}
	}
	p := newPlot(t, records...)
	for _, segment := range slices.Sorted(maps.Keys(copies)) {
		if len(copies[segment]) > 1 {
			p.Add(segmentLen(segment), copies[segment])
		}
	}
	return arrangedBy(t, p, reference)
}

// drawn spells the lines of a figure in the words of figureOf.
func drawn(f *Figure, genomes string) string {
	var words []string
	record := uint64(0)
	for word := range strings.FieldsSeq(genomes) {
		segments := map[float64]rune{}
		for letters := range strings.SplitSeq(word, ",") {
			at, from := f.placements[record], uint64(0)
			for _, segment := range letters {
				s := span{record, from, from + segmentLen(segment)}
				if at.turned {
					segment ^= 'a' - 'A'
				}
				segments[at.middle(s)], from = segment, s.to
			}
			record++
		}
		var line []rune
		for _, at := range slices.Sorted(maps.Keys(segments)) {
			line = append(line, segments[at])
		}
		words = append(words, string(line))
	}
	return strings.Join(words, " ")
}

// crossings lists the blocks that are not blue, by their upper genome.
func crossings(f *Figure) (list []string) {
	for b := range f.Blocks() {
		if b.Direction != Same {
			list = append(list, fmt.Sprintf("%d:%d-%d %s", b.Upper.Genome, b.Upper.From, b.Upper.To, b.Direction))
		}
	}
	return list
}

func TestArrangements(t *testing.T) {
	for _, c := range []struct{ name, genomes, drawn, crossings, notes string }{
		{"a plasmid turns nothing", "AbC ABC,P ABC", "AbC ABCP ABC", "0:5000-25000 inverted", "||"},
		{"nor one that comes first", "P,ABC AbC P,ABC", "PABC AbC PABC", "0:5000-25000 inverted; 1:5000-25000 inverted", "||"},
		{"a draft before its reference", "C,a,B ABC", "ABC ABC", "", "reordered, turned|"},
		{"drafts on both sides", "c,BD,A C,a,B,D ABDC dB,C,A", "ABDC ABDC ABDC AdBC", "2:25000-30000 inverted", "reordered, turned|reordered, turned||reordered"},
		{"a draft follows the reference beside it", "AbC A,B,C C,B,A,D ABCD", "AbC AbC ABCD ABCD", "1:0-20000 unknown", "|turned|reordered|"},
		{"and not a stranger", "PXYZ CP,a,B ABCP", "PXYZ ABCP ABCP", "", "|reordered, turned|"},
		{"nor does a second draft", "PXYZ CP,a,B BCP,A ABCP", "PXYZ ABCP ABCP ABCP", "", "|reordered, turned|reordered|"},
		{"contigs that end at both breaks prove nothing", "AbC A,B,C ABC", "AbC AbC ABC", "1:0-20000 unknown", "|turned|"},
		{"one draft stays as it is stored", "AB,E,dc,F BC,DE,A,F A,B,C,D,EF", "ABEdcF ABCDEF ABCDEF", "0:0-5000 unknown; 0:5000-10000 unknown", "|reordered|"},
		{"a swap of arms is not passed on", "H,I,J,ACD,EFG H,I,J,AFG,ECD H,I,J,ACD,EFG,P", "HIJACDEFG HIJAFGECD HIJACDEFGP", "", "||"},
		{"the first of about the fewest pieces", "A,C,D,E,F FE,D,C,A", "ACDEF ACDFE", "", "|reordered"},
		{"another strand", "ABC cba", "ABC ABC", "", "|turned"},
		{"another origin", "ABC CAB BCA", "ABC ABC ABC", "", "|rotated|rotated"},
		{"both", "ABC acb", "ABC ABC", "", "|turned, rotated"},
		{"an origin within an inversion", "ADEC dCAe", "ADEC AedC", "0:5000-10000 inverted; 0:10000-15000 inverted", "|rotated"},
		{"two circles", "AB,CDE ECD,ab", "ABCDE ABCDE", "", "|reordered, turned, rotated"},
		{"a move is no rotation", "ACDEF AECDF", "ACDEF AECDF", "", "|"},
		{"nor is a contig across the origin", "ACDEFG GA,CDEF", "ACDEFG GACDEF", "", "|"},
	} {
		t.Run(c.name, func(t *testing.T) {
			f := figureOf(t, c.genomes)
			if got := drawn(f, c.genomes); got != c.drawn {
				t.Errorf("drawn as %s, want %s", got, c.drawn)
			}
			if got := strings.Join(crossings(f), "; "); got != c.crossings {
				t.Errorf("crossings %q, want %q", got, c.crossings)
			}
			if l, err := f.labels(SVG); err != nil || strings.Join(l.notes, "|") != c.notes {
				t.Errorf("notes %q, %v; want %q", l.notes, err, c.notes)
			}
		})
	}
}

// stored opens a circular genome anywhere, cuts it into contigs, and turns and shuffles them.
func stored(r *rand.Rand, circle string, contigs int) string {
	origin := r.IntN(len(circle))
	line := circle[origin:] + circle[:origin]
	cuts := append([]int{-1, len(line) - 1}, r.Perm(len(line) - 1)[:contigs-1]...)
	slices.Sort(cuts)
	var records []string
	for i, last := range cuts[1:] {
		record := []byte(line[cuts[i]+1 : last+1])
		if r.IntN(2) == 0 {
			slices.Reverse(record)
			for j := range record {
				record[j] ^= 'a' - 'A'
			}
		}
		records = append(records, string(record))
	}
	r.Shuffle(len(records), func(i, j int) { records[i], records[j] = records[j], records[i] })
	return strings.Join(records, ",")
}

func TestStorageAloneMakesNoInversion(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		words, complete := make([]string, 2+r.IntN(4)), true
		for i := range words {
			contigs := 1 + r.IntN(2)*r.IntN(8)
			words[i], complete = stored(r, "ABCDEFGHIJKL", contigs), complete && contigs == 1
		}
		genomes := strings.Join(words, " ")
		f := figureOf(t, genomes)
		if got := crossings(f); strings.Contains(fmt.Sprint(got), string(Inverted)) {
			t.Errorf("%s has %v", genomes, got)
		}
		if got := drawn(f, genomes); complete && len(slices.Compact(strings.Fields(got))) != 1 {
			t.Errorf("%s is drawn as %s", genomes, got)
		}
	}
}

func TestTheReferenceStaysAndOnlyChangesAreMarked(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	for range 300 {
		words := make([]string, 2+r.IntN(4))
		for i := range words {
			words[i] = stored(r, []string{"ABCDEFG", "AdcbEFG", "AEFbCDG"}[r.IntN(3)], 1+r.IntN(2)*r.IntN(5))
			if r.IntN(3) == 0 {
				words[i] = fmt.Sprintf("%c,%s", 'Q'+i, words[i]) // a record with no match
			}
		}
		reference := r.IntN(len(words))
		if r.IntN(2) == 0 {
			words[r.IntN(len(words))] = words[reference]
		}
		genomes := strings.Join(words, " ")
		f := namedFigureOf(t, genomes, reference, byNumber)
		for row, line := range strings.Fields(drawn(f, genomes)) {
			changed, marks := line != strings.ReplaceAll(words[row], ",", ""), f.changesOf(row)
			if changed != (marks != nil) || changed && words[row] == words[reference] {
				t.Errorf("%s by %d: row %d is drawn as %s, and marked %v", genomes, reference, row, line, marks)
			}
		}
	}
}

func TestEqualGenomesAreDrawnAlike(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for range 300 {
		words := make([]string, 3+r.IntN(4))
		for i := range words {
			words[i] = stored(r, []string{"ABCDEFG", "AdcbEFG", "AEFbCDG", "ABCgfed"}[r.IntN(4)], 1+r.IntN(2)*r.IntN(5))
		}
		pair := r.Perm(len(words))
		words[pair[0]] = words[pair[1]]
		genomes := strings.Join(words, " ")
		if got := strings.Fields(drawn(figureOf(t, genomes), genomes)); got[pair[0]] != got[pair[1]] {
			t.Errorf("%s is drawn as %s", genomes, got)
		}
	}
}
