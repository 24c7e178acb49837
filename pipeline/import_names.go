package pipeline

import (
	"context"
	"fmt"
	"io"

	"github.com/slcp/slcp/internal/build/journal"
	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/disk/names"
	"github.com/slcp/slcp/internal/input/seqio"
	"github.com/slcp/slcp/internal/query/store"
)

// importNames writes the names from a file, or numbers if there is none. It returns their
// file's ID, and whether the length of every record was given.
func (r *run) importNames(ctx context.Context, csa journal.Part, file []seqio.Input) (id uint64, lengths bool, err error) {
	out, err := names.Create(r.space.FS, r.namesPath())
	if err != nil {
		return 0, false, err
	}
	defer out.Abort()
	strands := (&store.Manifest{BothStrands: r.config.BothStrands}).Strands()
	if len(file) > 0 {
		lengths, err = r.copyListedNames(ctx, out, file[0], r.journal.Path(csa), strands)
		err = explainWindow(err, r.budget, file[0])
	} else {
		for left := csa.Hi / strands; left > 0 && err == nil; left-- {
			err = out.AddNumbered()
		}
	}
	if err != nil {
		return 0, false, err
	}
	id, err = r.commitNames(out)
	return id, lengths, err
}

// copyListedNames checks the names in a file against the records of a CSA as it copies them.
// It reports whether each came with a length.
func (r *run) copyListedNames(ctx context.Context, out *names.Writer, file seqio.Input, csaPath string, strands uint64) (lengths bool, err error) {
	csa, err := csafile.Open(csaPath)
	if err != nil {
		return false, err
	}
	defer func() { _ = csa.Close() }() // only read
	defer csa.File.Recover(&err, frame.Enter())
	const remedy = "give one name for each record, in order, and --both-strands if the BWT has both"
	records := csa.Sequences / strands
	var record uint64
	lengths = true
	add := func(name []byte, length int64) error {
		if record == records {
			return fmt.Errorf("the BWT has only %s; %s", count(records, "record"), remedy)
		}
		if has := csa.Text.Length(record * strands); length >= 0 && uint64(length) != has {
			return fmt.Errorf("the length is %d, but that record of the BWT has %d symbols; %s", length, has, remedy)
		}
		record++
		lengths = lengths && length >= 0
		return out.Add(name)
	}
	err = file.Read(ctx, func(int64) {}, func(in io.Reader) error { return r.foreignOptions().ReadNames(file.Label(), in, add) })
	if err == nil && record < records {
		err = fmt.Errorf("%s has %s, but the BWT has %s; %s", file.Label(), count(record, "name"), count(records, "record"), remedy)
	}
	return lengths, err
}
