package pipeline

import (
	"time"

	"github.com/slcp/slcp/internal/build/journal"
	"github.com/slcp/slcp/internal/sort/resume"
)

// sortInterval is the least time between two checkpoints of a sort. A job of half a minute
// has room for it, for resuming, and for the step in hand.
const sortInterval = 8 * time.Second

// sortCheckpoints returns those of a sort of the sequences at the front of the spool.
func (r *run) sortCheckpoints(in *intake, first uint64) *resume.Checkpoints {
	c := &resume.Checkpoints{
		FS: r.space.FS, Files: r.journal.SortFiles(first), Every: sortInterval,
		Input: sortedInput{in, first, r.config.ChunkSize}, Induced: r.journal.Induced(first),
	}
	if r.rig.Hasty {
		c.Every = 0
	}
	return c
}

// sortedInput is the resume.Input of the sequences from first on. The ingest checks the pins.
type sortedInput struct {
	intake    *intake
	first     uint64
	chunkSize int64 // or 0
}

func (p sortedInput) Fingerprint(sequences int) uint64 {
	return p.intake.spool.Fingerprint(sequences - 1)
}

func (p sortedInput) pinOf(prefix resume.Prefix) journal.Pin {
	return journal.Pin{Sequences: p.first + uint64(prefix.Sequences), Fingerprint: prefix.Fingerprint}
}

func (p sortedInput) Pin(prefix resume.Prefix) error {
	return p.intake.journal.CommitSort(p.first, p.intake.reader.Alphabet(), p.pinOf(prefix), prefix.Induced)
}

func (p sortedInput) Holds(prefix resume.Prefix) bool {
	tooLong := p.chunkSize > 0 && prefix.Sequences > 1 && int64(prefix.Symbols) > p.chunkSize
	return !tooLong && prefix.Sequences <= p.intake.spool.MostSequences() && p.intake.journal.MayResume(p.first, p.pinOf(prefix))
}
