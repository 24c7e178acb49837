package pipeline

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/slcp/slcp/internal/build/journal"
	"github.com/slcp/slcp/internal/disk/names"
)

// Merge joins finished indexes, in this order, into a new one. It does not change them.
func Merge(ctx context.Context, index string, indexes []string, o Options) (Summary, error) {
	return mergeIndexes(ctx, index, indexes, nil, o)
}

// GatherMerge is Merge of two indexes from the files of RankShard, which must all be there.
func GatherMerge(ctx context.Context, index, a, b string, shards []string, o Options) (Summary, error) {
	if err := checkShards(shards); err != nil {
		return Summary{}, err
	}
	return mergeIndexes(ctx, index, []string{a, b}, shards, o)
}

func mergeIndexes(ctx context.Context, index string, indexes, shards []string, o Options) (Summary, error) {
	r, err := newRun(ctx, index, o)
	if err != nil {
		return Summary{}, err
	}
	sources, err := openMergeable(index, indexes)
	if err != nil {
		return Summary{}, err
	}
	r.budget.Geometry, r.rankShards = sources[0].geometry, shards
	defer r.space.Close()
	ctx = r.report.showingChores(ctx)
	if err := r.begin(ctx, mergeTask(sources)); err != nil {
		return r.end(err)
	}
	return r.end(r.join(ctx, sources))
}

func mergeTask(sources []*existing) journal.Task {
	t := journal.Task{Command: "merge", Alphabet: sources[0].alphabet, BothStrands: sources[0].manifest.BothStrands}
	var files []string
	for _, e := range sources {
		t.Sources = append(t.Sources, e.csa.ID)
		files = append(files, fmt.Sprint(e.csa.ID, e.text()))
	}
	t.Inputs = hashOf(files)
	return t
}

func openMergeable(index string, dirs []string) (sources []*existing, err error) {
	if len(dirs) == 0 {
		return nil, errors.New("no input: name the indexes to merge")
	}
	output, _ := os.Stat(index) // it need not exist
	for _, dir := range dirs {
		e, err := openExisting(dir)
		if err != nil {
			return nil, err
		}
		sources = append(sources, e)
		first := sources[0]
		input, _ := os.Stat(dir) // it has just been opened
		switch {
		case os.SameFile(input, output):
			return nil, fmt.Errorf("%s is both an input and the output; merge into a new folder", dir)
		case e.alphabet != first.alphabet:
			return nil, fmt.Errorf("cannot merge: %s has the %s alphabet and %s has %s; build them with the same --alphabet", first.dir, first.alphabet, dir, e.alphabet)
		case e.manifest.BothStrands != first.manifest.BothStrands:
			return nil, fmt.Errorf("cannot merge: only one of %s and %s has both strands; build all with --both-strands, or none", first.dir, dir)
		}
	}
	return sources, nil
}

// join is the stages of Merge in order.
func (r *run) join(ctx context.Context, sources []*existing) error {
	if r.journal.Published {
		return r.finishPublished(ctx)
	}
	if err := r.checkVacant(); err != nil {
		return err
	}
	text, err := r.joinTexts(ctx, sources)
	if err != nil {
		return err
	}
	r.bringParts(sources)
	r.watchesLadder = !r.config.wish.RefusesLadder(r.inherited(sources[0], sources[1:]))
	if err := r.mergeAll(ctx, r.report.meter("merge", 0)); err != nil {
		return err
	}
	d, err := r.newDraft(ctx, text, sources[0], sources[1:]...)
	if err != nil {
		return err
	}
	return r.finish(ctx, d)
}

// joinTexts writes the names of all the sources.
func (r *run) joinTexts(ctx context.Context, sources []*existing) (text journal.Text, err error) {
	out, err := names.Create(r.space.FS, r.namesPath())
	if err != nil {
		return text, err
	}
	defer out.Abort()
	text.BothStrands = sources[0].manifest.BothStrands
	for _, e := range sources {
		if err := e.copyNames(ctx, out); err != nil {
			return text, err
		}
		text.Digest = text.Digest.Then(e.manifest.Digest)
	}
	r.joinsOlder = !text.Digest.HasResidue()
	text.Names, err = r.commitNames(out)
	return text, err
}

// bringParts gives the journal the CSAs of the sources.
func (r *run) bringParts(sources []*existing) {
	var lo uint64
	for _, e := range sources {
		p := e.csa
		p.Lo, p.Hi = lo, lo+p.Hi
		r.journal.Bring(p)
		lo = p.Hi
	}
}
