package synteny

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/slcp/slcp/index"
)

// picture is what an SVG says in words.
type picture struct {
	Texts    []string `xml:"text"`
	Tooltips []string `xml:"polygon>title"`
}

func pictureOf(t *testing.T, f *Figure) (p picture) {
	var out bytes.Buffer
	if err := f.Write(t.Context(), &out, SVG, "bp"); err != nil {
		t.Fatal(err)
	}
	if err := xml.Unmarshal(out.Bytes(), &p); err != nil {
		t.Fatal(err)
	}
	return p
}

func TestTheLegendListsWhatIsDrawn(t *testing.T) {
	for genomes, want := range map[string][]key{
		"A C":           nil,
		"ABC C,a,B":     {sameKey},
		"ABC AbC":       {sameKey, invertedKey},
		"AbC A,B,C ABC": {sameKey, unknownKey},
		"BA,CDE BE,CDA": {sameKey, movedKey},
	} {
		texts := pictureOf(t, figureOf(t, genomes)).Texts
		got := slices.DeleteFunc(slices.Clone(keys), func(k key) bool { return !slices.Contains(texts, k.label) })
		if !slices.Equal(got, want) {
			t.Errorf("%s has %v, want %v", genomes, got, want)
		}
	}
}

func TestMovesAreNamed(t *testing.T) {
	for _, c := range []struct{ name, genomes, moves string }{
		{"a swap", "ACD,EFG ACG,EFD", "r0 ↔ r1"},
		{"of arms that are turned", "ACD,EFG ACe,dFG", "r0 ↔ r1"},
		{"of the greater parts", "H,I,J,ACD,EFG H,I,J,AFG,ECD", "r3 ↔ r4"},
		{"between records in another order", "ACD,EFG EFD,ACG", "r0 ↔ r1"},
		{"one way", "ACD,EF AC,EFD", "r0 → r1"},
		{"contigs that overlap", "ACD,EFG AC,DE,FG", ""},
		{"and hold an inversion", "ACDEF,GH AC,DeFGH", ""},
		{"most of a contig is at home", "BAC,D,P AP,B,C,D", ""},
		{"a contig across the origin", "ACDEFG GA,CDEF", ""},
	} {
		l, err := figureOf(t, c.genomes).labels(SVG)
		if got := strings.Join(l.moves[0], " "); err != nil || got != c.moves {
			t.Errorf("%s: got %q, %v; want %q", c.name, got, err, c.moves)
		}
	}
}

func TestChromosomesOfOneNameAreCounterparts(t *testing.T) {
	f := namedFigureOf(t, "H,I,J,ACD,EFG ECD,J,AFG,I,H", MostComplete, func(segments string, _ int) string { return "chr" + segments[:1] })
	if got, want := drawn(f, "H,I,J,ACD,EFG ECD,J,AFG,I,H"), "HIJACDEFG HIJAFGECD"; got != want {
		t.Errorf("drawn as %s, want %s", got, want)
	}
	p := pictureOf(t, f)
	if !slices.Contains(p.Texts, "chrA ↔ chrE") || !slices.Contains(p.Tooltips, "0#1#chrA:5001-15000 and 1#1#chrE:5001-15000") {
		t.Errorf("got %q", p)
	}
}

func TestRecordsAreNamedWhereThatFits(t *testing.T) {
	records := []index.Record{
		{Name: "a#1#chrXI", Length: 600_000}, {Name: "a#1#chrXV", Length: 14_000}, {Name: "a#1#chrXVIII", Length: 5000},
		{Name: "b#1#chrI", Length: 600_000}, {Name: "b#1#chrII", Length: 40_000},
	}
	p := pictureOf(t, arranged(t, newPlot(t, records...)))
	for text, want := range map[string]bool{"XI": true, "XV": true, "XVIII": false, "chrXVIII": false, "chrI": true, "chrII": true} {
		if slices.Contains(p.Texts, text) != want {
			t.Errorf("%s among %q: want %v", text, p.Texts, want)
		}
	}
	if len(p.Tooltips) != len(records) || p.Tooltips[2] != "a#1#chrXVIII, 5,000 bp" {
		t.Errorf("the tooltips are %q", p.Tooltips)
	}
}

func TestSharedStart(t *testing.T) {
	for _, c := range [][3]string{
		{"chrXI", "chrXV", "chr"}, {"chr1", "chr10", "chr"}, {"run.7_1.12", "run.7_1.13", "run.7_1."},
		{"CP0012", "CP0013", ""}, {"chromosome", "plasmid", ""}, {"a_", "a_", ""}, {"é_1", "é_2", "é_"},
	} {
		if got := sharedStart(c[0], c[1]); got != c[2] {
			t.Errorf("%s and %s share %q, want %q", c[0], c[1], got, c[2])
		}
	}
}

func TestMovesWithoutRoomAreCounted(t *testing.T) {
	var items []string
	for i := range 100 {
		items = append(items, fmt.Sprint("c", i, " → d"))
	}
	lines := wrap(items, 3)
	text := strings.Join(lines, " ")
	shown := strings.Count(text, "→")
	if want := fmt.Sprintf("%s, and %d more", strings.Join(items[:shown], ", "), 100-shown); len(lines) != 3 || text != want {
		t.Errorf("got %q, want three lines of %q", lines, want)
	}
}
