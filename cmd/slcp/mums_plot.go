package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"runtime/debug"
	"slices"

	"github.com/spf13/cobra"

	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/internal/analysis/genome"
	"github.com/slcp/slcp/internal/disk/outfile"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/report/synteny"
)

// syntenyFlags is those of mums that ask for the plot or its blocks.
type syntenyFlags struct {
	picture, list, reference string
	blocks                   bool
}

func (f *syntenyFlags) addFlags(command *cobra.Command) {
	flags := command.Flags()
	flags.StringVar(&f.picture, "plot", "", "also draw the synteny in `FILE`, which ends with .svg or .png")
	flags.StringVar(&f.list, "plot-genomes", "", "draw only the genomes that `FILE` names, one on each line, in that order")
	flags.StringVar(&f.reference, "plot-reference", "", "draw the genome `NAME` as it is stored, and arrange the others by it (default: the first of the most complete)")
	flags.BoolVar(&f.blocks, "blocks", false, "also write PREFIX.blocks.tsv, with the collinear blocks that the plot draws")
}

func (f *syntenyFlags) wanted() bool           { return f.picture != "" || f.blocks }
func (f *syntenyFlags) format() synteny.Format { return synteny.Format(filepath.Ext(f.picture)) }

func (f *syntenyFlags) check(command *cobra.Command, _ []string) error {
	listed, named := command.Flags().Changed("plot-genomes"), command.Flags().Changed("plot-reference")
	switch {
	case f.picture != "" && f.format() != synteny.SVG && f.format() != synteny.PNG:
		return errors.New("the name for --plot must end with .svg or .png")
	case listed && f.list == "":
		return errors.New("--plot-genomes takes the path of a file")
	case listed && !f.wanted():
		return errors.New("--plot-genomes has no effect without --plot or --blocks")
	case named && f.reference == "":
		return errors.New("--plot-reference takes the name of a genome; slcp records lists them")
	case named && !f.wanted():
		return errors.New("--plot-reference has no effect without --plot or --blocks")
	}
	return nil
}

// plotted is what a plot shows.
type plotted struct {
	genomes   []uint64 // from the top; none if there is no plot
	reference int      // an index into them, or synteny.MostComplete
}

// choose finds the genomes that the flags name.
func (f *syntenyFlags) choose(ctx context.Context, q *query, genomes *index.Genomes) (p plotted, err error) {
	if !f.wanted() {
		return p, nil
	}
	if p.genomes, err = f.chooseGenomes(ctx, q, genomes); err != nil {
		return p, err
	}
	p.reference, err = f.chooseReference(ctx, genomes, p.genomes)
	return p, err
}

func (f *syntenyFlags) chooseReference(ctx context.Context, genomes *index.Genomes, shown []uint64) (row int, err error) {
	if f.reference == "" {
		return synteny.MostComplete, nil
	}
	reference, err := genome.Find(ctx, genomes, f.reference)
	if err != nil {
		return 0, fmt.Errorf("--plot-reference: %w", err)
	}
	if row = slices.Index(shown, reference); row < 0 {
		return 0, fmt.Errorf("--plot-reference: %.80q is not among the genomes of %s; add it there, or choose one of them", f.reference, f.list)
	}
	return row, nil
}

func (f *syntenyFlags) chooseGenomes(ctx context.Context, q *query, genomes *index.Genomes) (shown []uint64, err error) {
	if f.list != "" {
		if shown, err = readPlotGenomes(ctx, genomes, f.list); err != nil {
			return nil, fmt.Errorf("--plot-genomes: %w", err)
		}
		return shown, f.checkCount(uint64(len(shown)))
	}
	if err := f.checkCount(genomes.Len()); err != nil {
		return nil, err
	}
	if err := q.hold(f.bytes(genomes.Len(), genomes.Len(), q.info.Records)); err != nil {
		return nil, err
	}
	for g := range genomes.Len() {
		shown = append(shown, g)
	}
	return shown, nil
}

// checkCount lets the blocks have more genomes than a picture can.
func (f *syntenyFlags) checkCount(shown uint64) error {
	if f.picture == "" {
		return nil
	}
	return synteny.Check(shown)
}

func readPlotGenomes(ctx context.Context, genomes *index.Genomes, path string) ([]uint64, error) {
	shown, err := genome.ReadList(ctx, genomes, path)
	if err == nil && len(shown) < 2 {
		err = fmt.Errorf("%s names %s, and a plot needs two; put one name on each line", path, counted(int64(len(shown)), "genome"))
	}
	return shown, err
}

// bytes bounds what the plot of some genomes holds.
func (f *syntenyFlags) bytes(shown, genomes, records uint64) (bytes int64) {
	if f.wanted() {
		bytes += synteny.Bytes(shown, genomes, records)
	}
	if f.picture != "" {
		bytes += synteny.PictureBytes(shown, f.format())
	}
	return bytes
}

// syntenyWriter fills the picture and the file of blocks.
type syntenyWriter struct {
	query           *query
	layout          *genome.Layout
	plot            *synteny.Plot
	reference       int
	format          synteny.Format
	picture, blocks io.Writer // nil unless asked for
}

// newWriter opens the files, and warns before the work of a picture that will be hard to read.
func (f *syntenyFlags) newWriter(q *query, files *outfile.Set, prefix string, layout *genome.Layout, chosen plotted) (w *syntenyWriter, err error) {
	shown := chosen.genomes
	w = &syntenyWriter{query: q, layout: layout, plot: synteny.New(layout, q.names(), shown), reference: chosen.reference, format: f.format()}
	if f.blocks {
		if w.blocks, err = files.Create(prefix + ".blocks.tsv"); err != nil {
			return nil, err
		}
	}
	if f.picture == "" {
		return w, nil
	}
	if w.picture, err = files.Create(f.picture); err != nil {
		return nil, err
	}
	if f.list == "" && len(shown) > synteny.LegibleGenomes {
		q.warn(fmt.Sprintf("a plot of %s is too tall for a page or a screen; choose some with --plot-genomes", counted(int64(len(shown)), "genome")))
	}
	if w.format != synteny.PNG {
		return w, nil
	}
	name, err := w.plot.NameBeyondFont()
	if name != "" {
		q.warn(fmt.Sprintf("the font of a PNG lacks letters of %q, so the plot shows their codes; an SVG, as from --plot synteny.svg, keeps them", name))
	}
	return w, err
}

// finish follows the last match.
func (w *syntenyWriter) finish(ctx context.Context) error {
	debug.FreeOSMemory() // the picture takes the room that the search had
	figure, err := w.plot.Arrange(ctx, w.reference)
	if err == nil && w.blocks != nil {
		err = w.writeBlocks(figure)
	}
	if err != nil || w.picture == nil {
		return err
	}
	units := map[string]string{alphabet.DNA.String(): "bp", alphabet.Protein.String(): "aa", alphabet.Bytes.String(): "B"}
	return figure.Write(ctx, w.picture, w.format, units[w.query.info.Alphabet])
}

const blocksHeader = "#record1\tstart1\tend1\trecord2\tstart2\tend2\tstrand\tdirection\tgenome1\tgenome2\n"

func (w *syntenyWriter) writeBlocks(figure *synteny.Figure) (err error) {
	if _, err := io.WriteString(w.blocks, blocksHeader); err != nil {
		return err
	}
	records, genomes := bed{labels: w.query.labels}, genomeNames{query: w.query, genomes: w.layout.Groups}
	var line []byte
	for b := range figure.Blocks() {
		line = line[:0]
		for _, side := range []synteny.Side{b.Upper, b.Lower} {
			line = append(records.interval(line, side.Record, side.From, side.To), '\t')
		}
		line = append(line, strand(b.Opposite), '\t')
		line = append(line, b.Direction...)
		for _, g := range []uint64{b.Upper.Genome, b.Lower.Genome} {
			if line, err = genomes.column(line, g); err != nil {
				return err
			}
		}
		if _, err := w.blocks.Write(append(line, '\n')); err != nil {
			return err
		}
	}
	return records.err
}
