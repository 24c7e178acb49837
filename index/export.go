package index

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/slcp/slcp/internal/analysis/export"
	"github.com/slcp/slcp/internal/sys/job"
)

// ExportOptions are the choices of Export. Format must be set.
type ExportOptions struct {
	// Format is "fmd" or "bre" for the BWT of DNA, as ropebwt3 reads it,
	// or "rlcp" for the least LCP value of each run, as TeraLCP writes it.
	Format string
	// Positions is for ExportFile, "fmd" and both strands. It adds the files PATH.ssa and PATH.len.gz, from which
	// ropebwt3 tells where a match is. That takes a lookup of SA for one row in 256, and 8 bytes for each sequence.
	Positions bool

	// Progress, if not nil, hears from any goroutine of further work done, about n in all.
	Progress func(symbols int64)
}

// Export writes the index in another tool's format. pipeline.Import reads "fmd" and "bre" back.
//
// The file takes O(R) bytes, and the BWT is decoded in O(n) time. "rlcp" needs an LCP kind, and costs a
// search of the Tree for each run where runs are long, or else a Scan of LCP.
// An FMD is first written to Options.Work, as its header comes last.
func (x *Index) Export(ctx context.Context, w io.Writer, o ExportOptions) error {
	env, err := x.beginExport(o)
	if err != nil {
		return err
	}
	if o.Positions {
		return errors.New("positions take files of their own, which ExportFile writes")
	}
	return export.Stream(ctx, env, x.source, export.Format(o.Format), w)
}

// ExportFile is Export to a path, which then holds the whole new file or else what it held before.
// A pipe or a device is written through. An FMD in a plain file needs no scratch file.
func (x *Index) ExportFile(ctx context.Context, path string, o ExportOptions) error {
	env, err := x.beginExport(o)
	if err != nil {
		return err
	}
	if o.Positions {
		return x.exportPositions(ctx, env, export.Format(o.Format), path)
	}
	return export.File(ctx, env, x.source, export.Format(o.Format), path)
}

func (x *Index) exportPositions(ctx context.Context, env job.Env, format export.Format, path string) (err error) {
	if format != export.FMD {
		return fmt.Errorf("positions go only with fmd, and not with %s", format)
	}
	if err := x.needBothStrands("ropebwt3's search"); err != nil {
		return err
	}
	p := export.Positions{Held: x.exportNameBytes(), Warn: x.warn}
	if p.Source, err = x.sourceBeside(p.Held + export.PositionsMemory(x.source)); err != nil {
		return err
	}
	return p.Write(ctx, env, path)
}

func (x *Index) beginExport(o ExportOptions) (job.Env, error) {
	env, err := x.begin(o.Progress)
	if err != nil {
		return env, err
	}
	return env, export.Check(x.source, export.Format(o.Format))
}
