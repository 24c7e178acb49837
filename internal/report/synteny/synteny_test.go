package synteny

import (
	"bytes"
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
	layout, err := genome.NewLayout(genomes, names.Len, func(i uint64) (uint64, error) { return records[i].Length, nil })
	if err != nil {
		t.Fatal(err)
	}
	var shown []uint64
	for g := range layout.Len() {
		shown = append(shown, g)
	}
	return New(layout, names, shown)
}

func arranged(t *testing.T, p *Plot) *Figure { return arrangedBy(t, p, MostComplete) }

func arrangedBy(t *testing.T, p *Plot, reference int) *Figure {
	f, err := p.Arrange(t.Context(), reference)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// match adds one between the first two genomes, of one record each.
func (p *Plot) match(length, from, lowerFrom uint64, reverse bool) {
	p.Add(length, []index.Copy{{From: from}, {Genome: 1, Record: 1, From: lowerFrom, Reverse: reverse}})
}

// inverted has matches all along two genomes, whose middle thirds are opposite.
func inverted(t *testing.T, upper, lower string) *Figure {
	p := newPlot(t, index.Record{Name: upper, Length: 300_000}, index.Record{Name: lower, Length: 300_000})
	for from := uint64(0); from < 300_000; from += 1000 {
		if from/100_000 == 1 {
			p.match(900, from, 300_000-from-900, true)
		} else {
			p.match(900, from, from, false)
		}
	}
	return arranged(t, p)
}

func TestCollinearMatchesAreJoined(t *testing.T) {
	want := []ribbon{
		{span{0, 0, 99_900}, span{1, 0, 99_900}, false, 90_000},
		{span{0, 100_000, 199_900}, span{1, 100_100, 200_000}, true, 90_000},
		{span{0, 200_000, 299_900}, span{1, 200_000, 299_900}, false, 90_000},
	}
	if got := inverted(t, "a", "b").bands[0]; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestGapsAndMovesBreakRibbons(t *testing.T) {
	p := newPlot(t, index.Record{Length: 1000}, index.Record{Length: 1000})
	p.match(100, 0, 300, false)
	p.match(100, 101, 500, false)
	p.match(100, 202, 0, false)
	p.match(100, 600, 101, false)
	if got := arranged(t, p).bands[0]; len(got) != 4 {
		t.Errorf("got %v, want four", got)
	}
}

func TestAStretchThatOneSideLacksIsNotBridged(t *testing.T) {
	const length, half = 3_000_000, 1_000_000
	for _, c := range []struct {
		upperGap, lowerGap uint64
		ribbons            int
	}{
		{16_000, 0, 2}, {0, 16_000, 2}, {16_000, 9000, 2}, {5000, 100, 2},
		{16_000, 15_900, 1}, {3000, 0, 1}, {40_000, 40_000, 2},
	} {
		for _, reverse := range []bool{false, true} {
			p := newPlot(t, index.Record{Length: length}, index.Record{Length: length})
			first, second := uint64(0), half+c.lowerGap
			if reverse {
				first, second = second, first
			}
			p.match(half, 0, first, reverse)
			p.match(half, half+c.upperGap, second, reverse)
			if got := arranged(t, p).bands[0]; len(got) != c.ribbons {
				t.Errorf("%+v, reverse %v: got %v", c, reverse, got)
			}
		}
	}
}

func TestChanceMatchesAreNotDrawn(t *testing.T) {
	p := newPlot(t, index.Record{Length: 3_000_000}, index.Record{Length: 3_000_000})
	p.match(1_000_000, 0, 0, false)
	p.match(24, 1_005_000, 2_500_000, true)
	p.match(990_000, 1_010_000, 1_010_000, false)
	for from := uint64(2_100_000); from < 2_200_000; from += 10_000 { // a distant relative
		p.match(30, from, 5_000_000-from, true)
	}
	want := []Block{{Side{0, 0, 0, 2_000_000}, Side{1, 1, 0, 2_000_000}, false, Same}}
	if got := slices.Collect(arranged(t, p).Blocks()); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestNorAreTheyInSmallGenomes(t *testing.T) {
	p := newPlot(t, index.Record{Length: 5000}, index.Record{Length: 5000})
	p.match(2000, 0, 0, false)
	p.match(13, 1995, 4000, true)
	p.match(2990, 2010, 2010, false)
	if got := arranged(t, p).bands[0]; len(got) != 1 {
		t.Errorf("got %v, want one", got)
	}
}

// With --min-genomes, the matches that the first genome lacks come after all that it holds.
func TestALateInversionIsNotBridged(t *testing.T) {
	p := newPlot(t, index.Record{Length: 300_000}, index.Record{Length: 300_000})
	p.match(100_000, 0, 0, false)
	p.match(199_000, 101_000, 101_000, false)
	p.match(5000, 7000, 7000, false)
	p.match(1000, 100_000, 100_000, true)
	if f := arranged(t, p); len(f.bands[0]) != 3 || !slices.Equal(crossings(f), []string{"0:100000-101000 inverted"}) {
		t.Errorf("got %v", f.bands[0])
	}
}

func TestRibbonsAreCutWhereACircleIsOpened(t *testing.T) {
	f := figureOf(t, "ABC acb acb")
	var got [][4]float64
	for _, part := range f.parts(f.bands[1][0]) {
		got = append(got, f.corners(part))
	}
	if want := [][4]float64{{5000, 0, 0, 5000}, {30_000, 5000, 5000, 30_000}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestNamesBeyondTheFontDiffer(t *testing.T) {
	var first, second bytes.Buffer
	errFirst := inverted(t, "δ", "菌株甲").Write(t.Context(), &first, PNG, "bp")
	errSecond := inverted(t, "δ", "菌株乙").Write(t.Context(), &second, PNG, "bp")
	if errFirst != nil || errSecond != nil || bytes.Equal(first.Bytes(), second.Bytes()) {
		t.Errorf("%v, %v; want two pictures that differ", errFirst, errSecond)
	}
	if name, err := inverted(t, "δ", "菌株甲").plot.NameBeyondFont(); name != "菌株甲" {
		t.Errorf("got %q, %v", name, err)
	}
}

func TestNamesStayText(t *testing.T) {
	const markup = `</text><b a="'">&amp;]]>δ`
	svg := pictureOf(t, inverted(t, markup, "a\x00\xff\ufffeb"))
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
