package pipeline

import (
	"context"
	"fmt"
	"math"

	"github.com/cespare/xxhash/v2"

	"github.com/slcp/slcp/internal/build/journal"
	"github.com/slcp/slcp/internal/build/plan"
	"github.com/slcp/slcp/internal/disk/names"
	"github.com/slcp/slcp/internal/input/ingest"
	"github.com/slcp/slcp/internal/input/spool"
	"github.com/slcp/slcp/internal/query/store"
)

// bookmarkSpacing is about the most symbols that a resumed build reads again for nothing.
const bookmarkSpacing = 32 << 20

// openSpool gives the intake its spool, which the caller closes.
func (r *run) openSpool(in *intake) *spool.Spool {
	in.spool = spool.New(r.env(r.budget.Spool(), nil), r.budget.ReadAhead(), r.budget.SpoolFiles())
	return in.spool
}

// ingest reads the inputs into the spool and the checkpoint of the names.
func (r *run) ingest(ctx context.Context, in *intake) error {
	out, err := names.Create(r.space.FS, r.namesPath())
	if err != nil {
		return err
	}
	defer out.Abort()
	text := journal.Text{BothStrands: r.config.BothStrands}
	if in.base != nil {
		if err := in.base.copyNames(ctx, out); err != nil {
			return err
		}
		text.Digest = in.base.manifest.Digest
	}
	in.reading.advance(0)
	doubles := r.catalog.NewDoubles()
	added, err := ingest.Job{
		Reader: in.reader, BothStrands: r.config.BothStrands, First: in.first, AnchorShift: r.budget.Geometry.AnchorShift,
		Names: out, Spool: in.spool, Tracker: in, Log: r.ingestLog(in), Longest: r.budget.LongestRepeat(), Letters: doubles.Add,
		NAs: r.config.nAs(),
	}.Run(ctx, in.inputs)
	if err != nil {
		return explainWindow(explainLong(err, r.budget, in.reader.InHand()), r.budget, in.reader.InHand())
	}
	text.Digest = text.Digest.Then(added)
	if text.Names, err = r.commitNames(out); err != nil {
		return err
	}
	in.reading.finish()
	if r.journal.Published {
		return nil
	}
	counts := in.reader.Counts()
	return r.journal.CommitRead(journal.Read{
		First: in.first, Sequences: in.sequences, Stamps: r.stamps(in), Text: text, Ambiguous: counts.Ambiguous, Gaps: counts.Gaps,
		Doubles: journal.Doubles{Count: doubles.Count, First: doubles.First, Second: doubles.Second},
	})
}

// ingestLog lets the ingest pass over the input that earlier runs have sorted or parsed.
func (r *run) ingestLog(in *intake) ingest.LogOptions {
	o := ingest.LogOptions{FS: r.space.FS, Path: r.space.Log("records"), Setting: hashOf(r.readingWords()), Spacing: bookmarkSpacing, Done: in.passable}
	if r.rig.Hasty {
		o.Spacing = 1 << (r.budget.Geometry.WindowShift + 2)
	}
	return o
}

// confirmPublished ends a build that was interrupted after it had put its index in place,
// if the inputs are still those of that index.
func (r *run) confirmPublished(ctx context.Context, in *intake) error {
	if !r.sameStamps(in) {
		in.sorted = []plan.Part{{Hi: math.MaxUint64}}
		defer r.openSpool(in).Close()
		if err := r.ingest(ctx, in); err != nil {
			return err
		}
	}
	return r.finishPublished(ctx)
}

// sortedEarlier reports whether everything is sorted and the inputs are, by their stamps, as they were.
func (r *run) sortedEarlier(ctx context.Context, in *intake) (bool, error) {
	var next uint64
	for _, p := range in.sorted {
		if p.Lo == next {
			next = p.Hi
		}
	}
	if !r.sameStamps(in) || next != r.journal.Read.Sequences {
		return false, nil
	}
	return r.journal.Sound(ctx, r.namesPath(), r.journal.Read.Text.Names)
}

// sameStamps reports whether an earlier run read all the inputs, and none has been touched since.
func (r *run) sameStamps(in *intake) bool {
	stamps := r.stamps(in)
	return r.journal.Read != nil && stamps != 0 && stamps == r.journal.Read.Stamps
}

// readingWords spells the options that decide what reading gives.
func (r *run) readingWords() []string {
	gaps := ""
	if r.config.DropGaps {
		gaps = "drop gaps"
	}
	return []string{r.config.format.String(), r.config.alphabet.String(), gaps + r.config.NAs}
}

// stamps hashes all that decides what reading gives, or returns 0 if that is not known.
func (r *run) stamps(in *intake) uint64 {
	words := r.readingWords()
	if in.base != nil && !r.journal.Published {
		words = append(words, store.FileName(store.Names, in.base.text().Names))
	}
	hash := xxhash.NewWithSeed(hashOf(words))
	for _, input := range in.inputs {
		if input.Stamp == "" {
			return 0
		}
		_, _ = fmt.Fprintf(hash, "%s\x00%s\x00%s\x00", input.Prefix, input.Label(), input.Stamp) // never fails
	}
	return hash.Sum64()
}
