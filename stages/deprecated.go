package stages

import (
	"context"
	"slices"

	"github.com/slcp/slcp/diskbwt"
	"github.com/slcp/slcp/internal/disk/names"
	"github.com/slcp/slcp/internal/front"
	"github.com/slcp/slcp/internal/input/foreign"
	"github.com/slcp/slcp/internal/input/ingest"
	"github.com/slcp/slcp/internal/input/seqio"
	"github.com/slcp/slcp/internal/input/spool"
	"github.com/slcp/slcp/internal/sort/chunksort"
	"github.com/slcp/slcp/internal/stages"
)

// The names in this file take types that no other module can make.

// Sort writes the CSA of a chunk to path, and closes the chunk.
//
// Deprecated: Use SortSequences.
func Sort(ctx context.Context, env diskbwt.Env, chunk *chunksort.Chunk, a diskbwt.Alphabet, g diskbwt.Geometry, path string) error {
	return stages.Sort(ctx, beside(env, path), chunk, a, g, path)
}

// Import writes to path the CSA of another tool's BWT, and returns the BWT's fingerprint.
//
// Deprecated: Use pipeline.Import.
func Import(ctx context.Context, env diskbwt.Env, in *foreign.Reader, g diskbwt.Geometry, path string) (uint64, error) {
	return stages.Import(ctx, beside(env, path), in, g, path)
}

// Fingerprint returns what Import would, and writes nothing.
//
// Deprecated: Use pipeline.Import.
func Fingerprint(ctx context.Context, in *foreign.Reader, g diskbwt.Geometry) (uint64, error) {
	return stages.Fingerprint(ctx, in, g)
}

// Tracker follows an ingest. A fingerprint covers all names and symbols so far.
//
// Deprecated: Use pipeline.Build, with Options.Progress.
type Tracker interface {
	// Wanted reports whether a sequence has yet to be sorted.
	Wanted(sequence uint64) bool
	// Read hears of the end of each sequence, as the count of those before the next.
	Read(sequences, fingerprint uint64) error
	// Finished hears of the end of each input, and of each member of a tar archive.
	Finished(input seqio.Input, sequences, fingerprint uint64) error
	// Advance hears of further bytes of input and symbols of text, from any goroutine.
	Advance(bytes, symbols int64)
}

// Ingest streams records into a spool and a file of names.
//
// Deprecated: Use pipeline.Build.
type Ingest struct {
	Reader      *seqio.Reader
	BothStrands bool
	First       uint64 // the number of the first sequence
	AnchorShift uint
	Names       *names.Writer
	Spool       *spool.Spool
	Tracker     Tracker
}

// Run reads the inputs and returns the digest of the sequences.
func (in Ingest) Run(ctx context.Context, inputs []seqio.Input) (front.Digest, error) {
	read, err := ingest.Job{
		Reader: in.Reader, BothStrands: in.BothStrands, First: in.First, AnchorShift: in.AnchorShift, Names: in.Names, Spool: in.Spool, Tracker: in.Tracker,
	}.Run(ctx, inputs)
	return front.DigestOf(read), err
}

// RunPrefixed is Run that puts a prefix for each input before its names, unless prefixes is
// nil. A record of a format without names then takes its number in its input.
func (in Ingest) RunPrefixed(ctx context.Context, inputs []seqio.Input, prefixes []string) (front.Digest, error) {
	inputs = slices.Clone(inputs)
	for i := range min(len(inputs), len(prefixes)) {
		inputs[i].Prefix = prefixes[i]
	}
	return in.Run(ctx, inputs)
}
