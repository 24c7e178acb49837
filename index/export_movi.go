package index

import (
	"context"

	"github.com/slcp/slcp/internal/analysis/export/movi"
	"github.com/slcp/slcp/internal/input/seqio"
)

// MoviOptions are the choices of ExportMovi. The zero value is a good default.
type MoviOptions struct {
	// Genomes are the documents of Movi Color. The default is those of the zero GenomeOptions.
	Genomes *Genomes
	// Progress, if not nil, hears from any goroutine of further work done, about n in all.
	Progress func(symbols int64)
}

// ExportMovi writes the folder from which Movi 2 builds with --preprocessed and --separators.
// The index must have both strands, an LCP kind, and no N. Its ref.fa has only the first records, as Movi reads no more.
//
// A new folder appears whole or not at all. One that is there must be empty, or hold only an earlier export.
// It costs a search of the Tree for each run where runs are long, or else a Scan of LCP.
// It also holds up to 400 bytes for each sequence.
func (x *Index) ExportMovi(ctx context.Context, dir string, o MoviOptions) error {
	env, err := x.begin(o.Progress)
	if err != nil {
		return err
	}
	if err := movi.Check(x.source); err != nil {
		return err
	}
	genomes, err := x.genomesOr(ctx, o.Genomes)
	if err != nil {
		return err
	}
	e := movi.Export{Genomes: genomes, Held: genomes.Bytes() + x.exportNameBytes(), Warn: x.warn}
	if e.Source, err = x.sourceBeside(e.Held + movi.Memory(x.source)); err != nil {
		return err
	}
	return e.Write(ctx, env, dir)
}

// exportNameBytes is what writing names holds: their pages, and the longest in buffers that grow by copying.
func (x *Index) exportNameBytes() int64 {
	const copies = 4
	return x.nameBytes() + copies*min(x.files.Names.Table.Size(), seqio.MaxHeader)
}
