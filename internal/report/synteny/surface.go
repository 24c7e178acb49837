package synteny

import (
	"bufio"
	"fmt"
	"html"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"strings"
	"unicode/utf8"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/font/liberation"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
)

// point counts in points from the top left.
type point struct{ x, y float64 }

// align is the part of a text that lies to the left of its point.
type align float64

const alignStart, alignMiddle, alignEnd align = 0, 0.5, 1

// surface is a picture in one format. finish returns the first error from writing it.
type surface interface {
	fill(corners [4]point, colour color.NRGBA, tooltip string)
	text(baseline point, text string, size float64, a align)
	// inscribe centres white text on a shape, without hiding its tooltip.
	inscribe(baseline point, text string, size float64)
	finish() error
}

func face(size float64) font.Face {
	return font.DefaultCache.Lookup(font.Font{Typeface: "Liberation", Variant: "Sans"}, vg.Length(size))
}

func init() { font.DefaultCache.Add(liberation.Collection()) }

func inFont(r rune) bool {
	glyph, err := face(textSize).Face.GlyphIndex(nil, r)
	return err == nil && glyph != 0
}

// textWidth allows a full square for a letter that the font lacks, as a viewer takes it from another.
func textWidth(text string, size float64) float64 {
	known := strings.Map(func(r rune) rune {
		if inFont(r) {
			return r
		}
		return -1
	}, text)
	missing := utf8.RuneCountInString(text) - utf8.RuneCountInString(known)
	f := face(size)
	return float64(f.Width(known)) + float64(missing)*size
}

// vector writes SVG as it goes. An error sticks in the writer until finish.
type vector struct{ out *bufio.Writer }

func newVector(w io.Writer, width, height float64) vector {
	v := vector{bufio.NewWriter(w)}
	_, _ = fmt.Fprintf(v.out, `<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" width="%.0[1]fpt" height="%.0[2]fpt" viewBox="0 0 %.0[1]f %.0[2]f" font-family="Liberation Sans, Arial, Helvetica, sans-serif">
<rect width="100%%" height="100%%" fill="white"/>
`, width, height)
	return v
}

func (v vector) fill(p [4]point, c color.NRGBA, tooltip string) {
	end := "/>"
	if tooltip != "" {
		end = "><title>" + html.EscapeString(tooltip) + "</title></polygon>"
	}
	_, _ = fmt.Fprintf(v.out, `<polygon points="%.2f,%.2f %.2f,%.2f %.2f,%.2f %.2f,%.2f" fill="#%02x%02x%02x" fill-opacity="%.2f"%s`+"\n",
		p[0].x, p[0].y, p[1].x, p[1].y, p[2].x, p[2].y, p[3].x, p[3].y, c.R, c.G, c.B, float64(c.A)/math.MaxUint8, end)
}

func (v vector) text(at point, text string, size float64, a align) {
	anchor := map[align]string{alignStart: "start", alignMiddle: "middle", alignEnd: "end"}[a]
	_, _ = fmt.Fprintf(v.out, `<text x="%.2f" y="%.2f" font-size="%.3g" text-anchor="%s">%s</text>`+"\n", at.x, at.y, size, anchor, html.EscapeString(text))
}

func (v vector) inscribe(at point, text string, size float64) {
	_, _ = fmt.Fprintf(v.out, `<text x="%.2f" y="%.2f" font-size="%.3g" text-anchor="middle" fill="white" pointer-events="none">%s</text>`+"\n",
		at.x, at.y, size, html.EscapeString(text))
}

func (v vector) finish() error {
	_, _ = v.out.WriteString("</svg>\n")
	return v.out.Flush()
}

// raster holds the pixels of a PNG until finish.
type raster struct {
	canvas *vgimg.Canvas
	height float64
	out    io.Writer
}

// pixelsPerPoint is lower for a very tall picture.
func pixelsPerPoint(genomes int) float64 {
	const many = 300
	if genomes > many {
		return 1.5
	}
	return 2
}

// pixelBytes bounds what a raster holds.
func pixelBytes(genomes int) int64 {
	const width, perPixel = 2*margin + maxNamesWidth + axisWidth + maxNotesWidth, 2 * 4 // the canvas copies its image
	scale := pixelsPerPoint(genomes)
	return int64(perPixel * width * scale * height(genomes, mostCaptions) * scale)
}

func newRaster(w io.Writer, width, height, scale float64) raster {
	pixels := image.NewRGBA(image.Rect(0, 0, int(width*scale), int(height*scale)))
	canvas := vgimg.NewWith(vgimg.UseImage(pixels), vgimg.UseDPI(int(scale*float64(vg.Inch))))
	return raster{canvas, height, w}
}

// flip gives a point as the canvas counts it, from the bottom.
func (r raster) flip(p point) vg.Point {
	return vg.Point{X: vg.Length(p.x), Y: vg.Length(r.height - p.y)}
}

func (r raster) fill(corners [4]point, colour color.NRGBA, _ string) {
	var path vg.Path
	path.Move(r.flip(corners[0]))
	for _, corner := range corners[1:] {
		path.Line(r.flip(corner))
	}
	path.Close()
	r.canvas.SetColor(colour)
	r.canvas.Fill(path)
}

func (r raster) text(at point, text string, size float64, a align) {
	r.write(at, text, size, a, color.Black)
}

func (r raster) inscribe(at point, text string, size float64) {
	r.write(at, text, size, alignMiddle, color.White)
}

func (r raster) write(at point, text string, size float64, a align, colour color.Color) {
	at.x -= float64(a) * textWidth(text, size)
	r.canvas.SetColor(colour)
	r.canvas.FillString(face(size), r.flip(at), text)
}

func (r raster) finish() error { return png.Encode(r.out, r.canvas.Image()) }
