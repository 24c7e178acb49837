package synteny

import (
	"bytes"
	"encoding/xml"
	"image/png"
	"slices"
	"testing"

	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/internal/analysis/genome"
	"github.com/slcp/slcp/internal/analysis/region"
)

func newPlot(t *testing.T, records ...index.Record) *Plot {
	names := region.Names{Len: uint64(len(records)), Append: func(dst []byte, i uint64) ([]byte, error) { return append(dst, records[i].Name...), nil }}
	genomes, err := genome.Group(t.Context(), names, genome.Auto, func(int64) error { return nil })
	if err != nil {
		t.Fatal(err)
	}
	layout, err := genome.NewLayout(genomes, func(i uint64) (index.Record, error) { return records[i], nil })
	if err != nil {
		t.Fatal(err)
	}
	return New(layout)
}

// match adds one between record 0 and a record of genome 1.
func (p *Plot) match(length, from, record, lowerFrom uint64, reverse bool) {
	p.Add(length, []genome.Copy{{From: from}, {Genome: 1, Record: record, From: lowerFrom, Reverse: reverse}})
}

// inverted has matches all along two genomes, whose middle thirds are opposite.
func inverted(t *testing.T, upper, lower string) *Plot {
	p := newPlot(t, index.Record{Name: upper, Length: 300_000}, index.Record{Name: lower, Length: 300_000})
	for from := uint64(0); from < 300_000; from += 1000 {
		if from/100_000 == 1 {
			p.match(900, from, 1, 300_000-from-900, true)
		} else {
			p.match(900, from, 1, from, false)
		}
	}
	return p
}

func TestCollinearMatchesAreJoined(t *testing.T) {
	want := []ribbon{
		{span{0, 0, 99_900}, span{1, 0, 99_900}, false, 900},
		{span{0, 100_000, 199_900}, span{1, 100_100, 200_000}, true, 900},
		{span{0, 200_000, 299_900}, span{1, 200_000, 299_900}, false, 900},
	}
	p := inverted(t, "a", "b")
	near := func(a, b span) bool { return max(a.from-b.from+p.binLen, a.to-b.to+p.binLen) <= 2*p.binLen }
	got := p.ribbons(0)
	if !slices.EqualFunc(got, want, func(a, b ribbon) bool {
		return a.inverted == b.inverted && near(a.upper, b.upper) && near(a.lower, b.lower)
	}) {
		t.Errorf("got %v, want %v to within a bin", got, want)
	}
}

func TestGapsAndMovesBreakRibbons(t *testing.T) {
	p := newPlot(t, index.Record{Length: 1000}, index.Record{Length: 1000})
	p.match(100, 0, 1, 300, false)
	p.match(100, 101, 1, 500, false)
	p.match(100, 202, 1, 0, false)
	p.match(100, 600, 1, 101, false)
	if got := p.ribbons(0); len(got) != 4 {
		t.Errorf("got %v, want four", got)
	}
}

func TestContigsFollowTheGenomeAbove(t *testing.T) {
	contig := index.Record{Name: "b#1#", Length: 400}
	p := newPlot(t, index.Record{Name: "a#1#", Length: 1000}, contig, contig, contig)
	p.match(300, 600, 2, 50, false)
	p.match(300, 100, 3, 50, true)
	got := p.arrange(1, p.arrange(0, line{}, nil), p.ribbons(0))
	if !slices.Equal(got.records, []uint64{3, 2, 1}) || got.places[3] != (place{0, 400, true}) || got.places[2] != (place{400, 400, false}) {
		t.Errorf("got %v", got)
	}
}

func TestNamesStayText(t *testing.T) {
	const markup = `</text><b a="'">&amp;]]>δ`
	var out bytes.Buffer
	if err := inverted(t, markup, "a\x00\xff\ufffeb").Write(t.Context(), &out, SVG, "bp"); err != nil {
		t.Fatal(err)
	}
	var svg struct {
		Texts []string `xml:"text"`
	}
	if err := xml.Unmarshal(out.Bytes(), &svg); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{markup, "a\ufffd\ufffd\ufffdb", "250 kbp"} {
		if !slices.Contains(svg.Texts, want) {
			t.Errorf("%q is not among %q", want, svg.Texts)
		}
	}
}

func TestInversionsHaveAnotherColour(t *testing.T) {
	var out bytes.Buffer
	if err := inverted(t, "", "").Write(t.Context(), &out, PNG, "bp"); err != nil {
		t.Fatal(err)
	}
	picture, err := png.Decode(&out)
	if err != nil {
		t.Fatal(err)
	}
	for third, wantRed := range []bool{false, true, false} {
		x, y := 2*margin+axisWidth*(float64(third)+0.5)/3, legendHeight+pitch(2)/4
		red, _, blue, _ := picture.At(int(x*pixelsPerPoint(2)), int(y*pixelsPerPoint(2))).RGBA()
		if red == blue || red > blue != wantRed {
			t.Errorf("third %d has red %d and blue %d", third, red, blue)
		}
	}
}
