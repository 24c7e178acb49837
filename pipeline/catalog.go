package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"strings"

	"github.com/slcp/slcp/internal/build/journal"
	"github.com/slcp/slcp/internal/build/plan"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/input/seqio"
)

// newCatalogRun is newReadingRun for sequence files, which may lie in folders and archives.
// inherited is the alphabet of the index that is added to, or Auto.
func newCatalogRun(ctx context.Context, index string, paths []string, o Options, inherited alphabet.Alphabet) (*run, error) {
	r, err := newReadingRun(ctx, index, o)
	if err != nil {
		return nil, err
	}
	return r, r.openCatalog(ctx, paths, inherited)
}

// openCatalog lists the inputs anew, and pays for that.
func (r *run) openCatalog(ctx context.Context, paths []string, inherited alphabet.Alphabet) (err error) {
	reading := r.readerOptions()
	reading.Alphabet = cmp.Or(inherited, reading.Alphabet)
	r.catalog, r.budget.Source = nil, plan.Source{}
	r.catalog, err = seqio.NewCatalog(ctx, paths, seqio.CatalogOptions{
		Options: reading, Stdin: r.config.Stdin, NameByFile: r.config.NameByFile, Own: []string{r.space.Index, r.space.Work},
		OpenStored: r.openStored, Memory: r.budget.CatalogRoom(), StreamMemory: r.budget.MembersRoom(),
	})
	if err != nil {
		return explainCatalog(err, r.budget)
	}
	r.payForCatalog()
	return nil
}

// payForCatalog takes what the catalog holds out of the allowance of every stage.
func (r *run) payForCatalog() { r.budget = r.budget.WithCatalog(r.catalog.Memory()) }

// explainCatalog is explain for more files than fit. Other errors pass.
func explainCatalog(err error, b plan.Budget) error {
	many, ok := errors.AsType[*seqio.CatalogError](err)
	switch {
	case !ok:
		return err
	case many.Pipe != "":
		return &BudgetError{What: many.Error(), Need: b.ForMembers(many.Need)}
	}
	return &BudgetError{What: many.Error(), Need: b.ForCatalog(many.Need, many.Streams)}
}

func (r *run) readerOptions() seqio.Options {
	c := r.config
	return seqio.Options{
		Format: c.format, Alphabet: c.alphabet, DropGaps: c.DropGaps,
		MaxWindow: max(r.budget.Window(), 1), Threads: c.Threads, Ahead: r.budget.Decoders(),
	}
}

// readerOptionsFor is readerOptions for records that join those of an index, which may be nil.
func (r *run) readerOptionsFor(e *existing) seqio.Options {
	options := r.readerOptions()
	if e != nil {
		options.Inherited, options.Alphabet = options.Alphabet != e.alphabet, e.alphabet
	}
	return options
}

// buildCatalog is build, done again if the catalog or the checkpoints prove wrong.
func (r *run) buildCatalog(ctx context.Context, base *existing) error {
	// Starting again would lose checkpoints, and a pipe does not allow it.
	if isResumed := len(r.journal.Pins) > 0 || r.journal.Read != nil; isResumed || seqio.TotalSize(r.catalog.Inputs()) == 0 {
		if err := r.listArchives(ctx); err != nil {
			return err
		}
	}
	err := r.build(ctx, base, r.catalog.Inputs())
	if errors.Is(err, seqio.ErrUnlisted) {
		if err := r.journal.StartOver(r.task, r.config.shapeFlags()); err != nil {
			return err
		}
		if err := r.listArchives(ctx); err != nil {
			return err
		}
		r.summary = Summary{}
		err = r.build(ctx, base, r.catalog.Inputs())
	}
	if r.startsOver(&err, r.catalog.Inputs()) {
		err = r.build(ctx, base, r.catalog.Inputs())
	}
	if err == nil {
		r.reportCatalog()
	}
	return explainCatalog(err, r.budget)
}

func (r *run) listArchives(ctx context.Context) error {
	size := r.catalog.Unlisted()
	if size == 0 {
		return nil
	}
	debug.FreeOSMemory() // The list may take what a reading that was given up has held.
	listing := r.report.byteMeter("list", size)
	if err := r.catalog.List(ctx, listing.advance); err != nil {
		return explainWindow(explainCatalog(err, r.budget), r.budget, seqio.Input{})
	}
	r.payForCatalog()
	listing.finish()
	return nil
}

// warnOfDoubles comes as soon as all is read, and again in a run that resumes later.
func (r *run) warnOfDoubles(d journal.Doubles) {
	if d.Count == 0 {
		return
	}
	further := ""
	if d.Count > 1 {
		further = fmt.Sprintf("; in all, %s repeat an earlier one", count(d.Count, "file"))
	}
	r.report.warnf("%s and %s have the same letters, and both were read%s; if that is one genome twice, name only the files to read", d.First, d.Second, further)
}

// reportCatalog says what was made of the folders and archives.
func (r *run) reportCatalog() {
	passed := r.catalog.Passed()
	var kinds []string
	for _, kind := range []struct {
		seqio.Tally
		noun, reason string
	}{
		{passed.NotSequence, "file", "hidden or without sequence"},
		{passed.OtherForms, "file", "with another form of a genome that was read"},
		{passed.Leftovers, "file", "named as a backup or an unfinished download"},
		{passed.Links, "link", "to what was read by another path"},
	} {
		if kind.Count > 0 {
			kinds = append(kinds, fmt.Sprintf("%s %s, such as %s", count(kind.Count, kind.noun), kind.reason, kind.First))
		}
	}
	if kinds != nil {
		r.report.notice("passed over " + strings.Join(kinds, "; and "))
	}
	if t := r.catalog.Orphans(); t.Count > 0 {
		r.report.warnf("the index lacks %s named as a backup or an unfinished download, with no finished file beside it, such as %s; "+
			"finish the download, or rename the file if it is whole", count(t.Count, "file"), t.First)
	}
	if t := r.catalog.Renamed(); t.Count > 0 { // workflow/plan.py looks for these words.
		r.report.notice(fmt.Sprintf("named %s with equal stems after their folders, such as %s", count(t.Count, "file"), t.First))
	}
	if first, second, found := r.catalog.Twins(); found {
		r.report.warnf("%s and %s are GenBank's and RefSeq's copies of one assembly, and both were read; to have each genome once, "+
			"download with --assembly-source RefSeq, or name the files to read", first, second)
	}
}
