package synteny

import (
	"context"
	"image/color"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode"
)

// Format is a kind of picture, as the ending of its file's name.
type Format string

// The formats.
const (
	SVG Format = ".svg"
	PNG Format = ".png"
)

// Sizes, in points.
const (
	axisWidth                = 640
	margin                   = 10
	maxNamesWidth            = 220
	rightWidth               = 26 // for the last number of the axis
	legendHeight, axisHeight = 30, 36
	textSize                 = 10
)

// The two colours of ribbons stay distinct for colour-blind readers.
var (
	collinearColour = color.NRGBA{0x00, 0x72, 0xb2, 0x70}
	invertedColour  = color.NRGBA{0xd5, 0x5e, 0x00, 0xb0}
	ink             = color.NRGBA{0x22, 0x22, 0x22, 0xff}
	paleInk         = color.NRGBA{0x99, 0x99, 0x99, 0xff}
)

// pitch returns the distance between two lines: wide for a few genomes, and never too narrow for a name.
func pitch(genomes int) float64 { return min(max(700/float64(genomes), 10), 56) }

func height(genomes int) float64 {
	return legendHeight + pitch(genomes)*float64(genomes-1) + axisHeight
}

// painter draws one plot.
type painter struct {
	*Plot
	surface
	left, pitch float64
}

// Write draws the plot. The axis counts in the unit, such as bp.
func (p *Plot) Write(ctx context.Context, w io.Writer, format Format, unit string) error {
	names, namesWidth := make([]string, p.layout.Len()), 0.0
	for g := range names {
		name, err := p.layout.AppendName(nil, uint64(g))
		if err != nil {
			return err
		}
		names[g] = printable(name)
		namesWidth = min(max(namesWidth, textWidth(names[g], nameSize(len(names)))), maxNamesWidth)
	}
	d := painter{Plot: p, left: 2*margin + namesWidth, pitch: pitch(len(names))}
	if format == PNG {
		d.surface = newRaster(w, d.left+axisWidth+rightWidth, height(len(names)), pixelsPerPoint(len(names)))
	} else {
		d.surface = newVector(w, d.left+axisWidth+rightWidth, height(len(names)))
	}
	if err := d.genomes(ctx); err != nil {
		return err
	}
	for g, name := range names {
		size := nameSize(len(names))
		size *= min(1, maxNamesWidth/textWidth(name, size))
		d.text(point{d.left - margin/2, d.y(uint64(g)) + size/3}, name, size, alignEnd)
	}
	d.legend()
	d.axis(unit)
	return d.finish()
}

func nameSize(genomes int) float64 { return min(textSize, 0.8*pitch(genomes)) }

// printable replaces what XML cannot hold, or a reader could not see.
func printable(name []byte) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return unicode.ReplacementChar
		}
		return r
	}, string(name))
}

func (d *painter) x(letters float64) float64 { return d.left + letters/float64(d.longest)*axisWidth }
func (d *painter) y(genome uint64) float64   { return legendHeight + float64(genome)*d.pitch }

func (d *painter) box(left, top, right, bottom float64, fill color.NRGBA) {
	d.fill([4]point{{left, top}, {right, top}, {right, bottom}, {left, bottom}}, fill)
}

// genomes draws the lines and the ribbons between them.
func (d *painter) genomes(ctx context.Context) error {
	above := d.arrange(0, line{}, nil)
	for g := range d.layout.Len() - 1 {
		ribbons := d.ribbons(g)
		below := d.arrange(g+1, above, ribbons)
		d.band(g, above, below, ribbons)
		d.line(g, above)
		above = below
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	d.line(d.layout.Len()-1, above)
	return nil
}

// band draws the ribbons under a genome, with the inversions on top.
func (d *painter) band(genome uint64, above, below line, ribbons []ribbon) {
	top, bottom := d.y(genome), d.y(genome+1)
	for _, colour := range []color.NRGBA{collinearColour, invertedColour} {
		for _, r := range ribbons {
			upper, lower := above.places[r.upper.record], below.places[r.lower.record]
			crossed := r.inverted != (upper.turned != lower.turned)
			if crossed != (colour == invertedColour) {
				continue
			}
			first, last := r.lower.from, r.lower.to
			if r.inverted {
				first, last = last, first
			}
			d.fill([4]point{
				{d.x(upper.at(r.upper.from)), top}, {d.x(upper.at(r.upper.to)), top}, {d.x(lower.at(last)), bottom}, {d.x(lower.at(first)), bottom},
			}, colour)
		}
	}
}

// line draws a genome, with every other record paler. Those too short to see are part of its dark line.
func (d *painter) line(genome uint64, l line) {
	y, half := d.y(genome), min(d.pitch/20, 1.5)
	d.box(d.x(0), y-half, d.x(float64(d.layout.Total(genome))), y+half, ink)
	pale := false
	for _, record := range l.records {
		at := l.places[record]
		if at.length < float64(d.binLen) {
			continue
		}
		if pale {
			d.box(d.x(at.start), y-half, d.x(at.start+at.length), y+half, paleInk)
		}
		pale = !pale
	}
}

func (d *painter) legend() {
	const baseline, swatch = margin + 8, 16
	x := d.left
	key := func(colour color.NRGBA, label string) {
		d.box(x, baseline-8, x+swatch, baseline+1, colour)
		d.text(point{x + swatch + 4, baseline}, label, textSize, alignStart)
		x += 2*swatch + textWidth(label, textSize)
	}
	key(collinearColour, "same direction")
	key(invertedColour, "inverted")
	for g := uint64(1); g < d.layout.Len(); g++ {
		if len(d.layout.Records(g)) > 1 {
			d.text(point{d.left + axisWidth, baseline}, "Contigs are ordered and turned to follow the genome above.", textSize, alignEnd)
			return
		}
	}
}

func (d *painter) axis(unit string) {
	const below, tick, half = 12, 4, 0.3
	y := d.y(d.layout.Len()-1) + below
	d.box(d.left, y-half, d.left+axisWidth, y+half, ink)
	step := tickStep(d.longest)
	for letters := uint64(0); letters <= d.longest; letters += step {
		x := d.x(float64(letters))
		d.box(x-half, y, x+half, y+tick, ink)
		d.text(point{x, y + tick + textSize + 1}, tickLabel(letters, d.longest, unit), textSize, alignMiddle)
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
