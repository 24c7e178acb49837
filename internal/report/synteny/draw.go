package synteny

import (
	"cmp"
	"context"
	"fmt"
	"image/color"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/dustin/go-humanize"
)

// Format is a kind of picture, as the ending of its file's name.
type Format string

// The formats.
const (
	SVG Format = ".svg"
	PNG Format = ".png"
)

// roomForText is a factor for the width of text, since the viewer of an SVG may have only a wider font.
func (format Format) roomForText() float64 {
	if format == SVG {
		return 1.15
	}
	return 1
}

// Sizes, in points.
const (
	axisWidth                    = 640
	margin                       = 10
	maxNamesWidth, maxNotesWidth = 220, 150
	rightWidth                   = 26 // for the last number of the axis
	legendHeight, axisHeight     = 34, 38
	textSize, noteSize           = 10, 8
	recordSize, barHeight        = 7, 10
	noteHeight                   = 9
	captionHeight                = 11
)

var (
	ink     = color.NRGBA{0x2b, 0x2b, 0x2b, 0xff}
	paleInk = color.NRGBA{0x77, 0x77, 0x77, 0xff}
)

// key is an entry of the legend.
type key struct {
	colour color.NRGBA
	label  string
}

// The colours stay distinct for colour-blind readers.
var (
	sameKey     = key{color.NRGBA{0x00, 0x72, 0xb2, 0x70}, "same direction"}
	unknownKey  = key{color.NRGBA{0x70, 0x70, 0x70, 0x70}, "direction unknown"}
	movedKey    = key{color.NRGBA{0x5b, 0x1a, 0x8c, 0x98}, "moved to another record"}
	invertedKey = key{color.NRGBA{0xd5, 0x5e, 0x00, 0xb0}, "inverted"}
	// keys has those last that are drawn on top.
	keys = []key{sameKey, unknownKey, movedKey, invertedKey}
)

func keyOf(direction Direction, isMoved bool) key {
	switch {
	case direction == Inverted:
		return invertedKey
	case isMoved:
		return movedKey
	case direction == Unknown:
		return unknownKey
	}
	return sameKey
}

// pitch returns the distance between two lines: wide for a few genomes, and never too narrow for a name.
func pitch(genomes int) float64 { return min(max(840/float64(genomes), 10), 70) }

func height(genomes, captions int) float64 {
	return legendHeight + pitch(genomes)*float64(genomes-1) + axisHeight + captionHeight*float64(captions)
}

// hasBars says whether the lines lie far enough apart to be bars with the names of their records.
func (f *Figure) hasBars() bool { return pitch(len(f.plot.rows)) >= 2.5*barHeight }

func (f *Figure) linesBesideBand() int {
	return int((pitch(len(f.plot.rows)) - barHeight) / noteHeight)
}

// points returns the width of so many letters.
func (f *Figure) points(letters float64) float64 {
	return letters / float64(f.plot.longest) * axisWidth
}

// painter draws one figure.
type painter struct {
	figure      *Figure
	surface     surface
	left, pitch float64
	half        float64 // of the height of a line
	unit        string
	drawn       map[key]bool
}

// Write draws the figure. The axis counts in the unit, such as bp.
func (f *Figure) Write(ctx context.Context, w io.Writer, format Format, unit string) error {
	l, err := f.labels(format)
	if err != nil {
		return err
	}
	d := painter{figure: f, pitch: pitch(len(f.plot.rows)), half: barHeight / 2, unit: unit, drawn: map[key]bool{}}
	if !f.hasBars() {
		d.half = d.pitch / 20
	}
	room := format.roomForText()
	d.left = 2*margin + room*min(widest(l.names, d.nameSize()), maxNamesWidth)
	width := d.left + axisWidth + max(rightWidth, room*min(widest(append(slices.Concat(l.moves...), l.notes...), noteSize)+margin, maxNotesWidth))
	if height := height(len(f.plot.rows), len(l.captions)); format == PNG {
		d.surface = newRaster(w, width, height, pixelsPerPoint(len(f.plot.rows)))
	} else {
		d.surface = newVector(w, width, height)
	}
	var above recordNames
	for row := range f.plot.rows {
		names, err := f.recordNames(row, format)
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		if row > 0 {
			d.band(row-1, above, names)
			d.line(row-1, above)
		}
		d.label(row, l.names[row], l.notes[row])
		above = names
	}
	d.line(len(f.bands), above)
	for row, lines := range l.moves {
		d.besideBand(row, lines)
	}
	d.legend(room)
	d.axis()
	for i, caption := range l.captions {
		d.surface.text(point{d.left, height(len(f.plot.rows), i) + noteSize/2}, caption, noteSize, alignStart)
	}
	return d.surface.finish()
}

func widest(texts []string, size float64) (width float64) {
	for _, text := range texts {
		width = max(width, textWidth(text, size))
	}
	return width
}

func (d *painter) nameSize() float64         { return min(textSize, 0.8*d.pitch) }
func (d *painter) x(letters float64) float64 { return d.left + d.figure.points(letters) }
func (d *painter) y(row int) float64         { return legendHeight + float64(row)*d.pitch }

func rectangle(left, top, right, bottom float64) [4]point {
	return [4]point{{left, top}, {right, top}, {right, bottom}, {left, bottom}}
}

func (d *painter) box(left, top, right, bottom float64, fill color.NRGBA) {
	d.surface.fill(rectangle(left, top, right, bottom), fill, "")
}

// band draws the ribbons under a row. Those that are not blue say what they join.
func (d *painter) band(row int, upper, lower recordNames) {
	top, bottom := d.y(row)+d.half, d.y(row+1)-d.half
	directions, isMoved := d.figure.directions(d.figure.bands[row]), map[pair]bool{}
	moved, _ := d.figure.moves(row)
	for _, p := range moved {
		isMoved[p] = true
	}
	for _, k := range keys {
		for i, r := range d.figure.bands[row] {
			if keyOf(directions[i], isMoved[r.records()]) != k {
				continue
			}
			d.drawn[k] = true
			tooltip := ""
			if k != sameKey {
				tooltip = upper.region(r.upper) + " and " + lower.region(r.lower)
			}
			for _, part := range d.figure.parts(r) {
				at := d.figure.corners(part)
				d.surface.fill([4]point{{d.x(at[0]), top}, {d.x(at[1]), top}, {d.x(at[2]), bottom}, {d.x(at[3]), bottom}}, k.colour, tooltip)
			}
		}
	}
}

// line draws a genome, with every other record paler. Those too short to see are part of its dark line.
func (d *painter) line(row int, names recordNames) {
	const tickHalf, tickBeyond = 0.6, 3
	layout, y := d.figure.plot.layout, d.y(row)
	d.box(d.x(0), y-d.half, d.x(float64(layout.Total(d.figure.plot.rows[row].genome))), y+d.half, ink)
	records := d.figure.visible(row)
	slices.SortFunc(records, func(a, b uint64) int { return cmp.Compare(d.figure.placements[a].start, d.figure.placements[b].start) })
	for i, record := range records {
		at, name := d.figure.placements[record], names.of[record]
		tooltip := fmt.Sprintf("%s, %s %s", name.full, humanize.Comma(int64(layout.Length(record))), d.unit)
		if at.turned {
			tooltip += ", " + turned.word
		}
		d.surface.fill(rectangle(d.x(at.start), y-d.half, d.x(at.start+at.length), y+d.half), []color.NRGBA{ink, paleInk}[i%2], tooltip)
		if at.origin != 0 {
			first, _ := at.ends(span{})
			d.box(d.x(first)-tickHalf, y-d.half-tickBeyond, d.x(first)+tickHalf, y+d.half+tickBeyond, ink)
		}
		if d.figure.hasBars() && d.figure.fits(name.label, record) {
			d.surface.inscribe(point{d.x(at.centre()), y + recordSize/3.0}, name.label, recordSize)
		}
	}
}

// besideBand centres some lines of text to the right of the ribbons under a row.
func (d *painter) besideBand(row int, lines []string) {
	first := d.y(row) + (d.pitch-noteHeight*float64(len(lines)-1))/2
	for i, line := range lines {
		d.surface.text(point{d.left + axisWidth + margin/2, first + noteHeight*float64(i) + noteSize/3.0}, line, noteSize, alignStart)
	}
}

// label writes on both sides of a line. A long name is made smaller.
func (d *painter) label(row int, name, note string) {
	size := d.nameSize() * min(1, maxNamesWidth/textWidth(name, d.nameSize()))
	d.surface.text(point{d.left - margin/2, d.y(row) + size/3}, name, size, alignEnd)
	if note != "" {
		d.surface.text(point{d.left + axisWidth + margin/2, d.y(row) + noteSize/3.0}, note, noteSize, alignStart)
	}
}

func (d *painter) legend(room float64) {
	const baseline, swatch = margin + 8, 16
	x := d.left
	for _, k := range keys {
		if d.drawn[k] {
			d.box(x, baseline-8, x+swatch, baseline+1, k.colour)
			d.surface.text(point{x + swatch + 4, baseline}, k.label, textSize, alignStart)
			x += 2*swatch + room*textWidth(k.label, textSize)
		}
	}
}

func (d *painter) axis() {
	const below, tick, half = 13, 4, 0.3
	y := d.y(len(d.figure.plot.rows)-1) + below
	d.box(d.left, y-half, d.left+axisWidth, y+half, ink)
	step := tickStep(d.figure.plot.longest)
	for letters := uint64(0); letters <= d.figure.plot.longest; letters += step {
		x := d.x(float64(letters))
		d.box(x-half, y, x+half, y+tick, ink)
		d.surface.text(point{x, y + tick + textSize + 1}, tickLabel(letters, d.figure.plot.longest, d.unit), textSize, alignMiddle)
	}
}

// tickStep returns the least of 1, 2, 5, 10, 20 and so on that makes few enough ticks.
func tickStep(longest uint64) uint64 {
	const most = 8
	for power := uint64(1); ; power *= 10 {
		for _, step := range []uint64{power, 2 * power, 5 * power} {
			if longest/step < most {
				return step
			}
		}
	}
}

func tickLabel(letters, longest uint64, unit string) string {
	if letters == 0 {
		return "0"
	}
	prefixes := []string{"", "k", "M", "G", "T"}
	thousands := min((len(strconv.FormatUint(longest, 10))-1)/3, len(prefixes)-1)
	return strconv.FormatFloat(float64(letters)/math.Pow10(3*thousands), 'f', -1, 64) + " " + prefixes[thousands] + unit
}
