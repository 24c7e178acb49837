package pfp

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/cespare/xxhash/v2"

	"github.com/slcp/slcp/internal/disk/worklog"
	"github.com/slcp/slcp/internal/sys/weight"
)

// Between reading and the last sort, a checkpoint is the arrays that one step hands to the next.

// save replaces a file by one record.
func (p *Parse) save(ctx context.Context, path string, h heading, arrays []section) error {
	var sections [][]byte
	for _, a := range arrays {
		sections = append(sections, a.all())
	}
	return worklog.Replace(ctx, p.keeper.Env(), path, p.src.key(), func(out *worklog.Writer) error {
		return newRecordWriter(out, h, sections).write(ctx, sections, math.MaxInt)
	})
}

// load is readRecord for a file that save wrote. One that is missing or damaged is not accepted.
func (p *Parse) load(ctx context.Context, path string, accept func(heading) bool, into func(heading) []section) (h heading, accepted bool, err error) {
	saved, err := worklog.ReadSeries(ctx, p.src.Threads, path, p.src.key())
	if err != nil {
		return h, false, err
	}
	defer func() { _ = saved.Close() }() // only read
	if saved.Len() == 0 {
		return h, false, nil
	}
	return readRecord(ctx, saved.Reader(0), accept, into)
}

// makeDurable makes a checkpoint of the phrases, if the parse has had none.
func (p *Parse) makeDurable() error {
	if p.keeper.Durable() {
		return nil
	}
	return p.phrases.commit()
}

// layout is a digest of where the phrases lie in their dictionaries. That depends on the blocks in which they were
// read, so what was handed down before a damaged log was read again may not fit them, though all their sizes agree.
func (p *parser) layout() uint64 {
	digest := xxhash.New()
	for _, l := range p.levels {
		_, _ = digest.Write(l.phrases.bounds.all()) // it never fails
	}
	return digest.Sum64()
}

// handedDown lists what differs from the log of phrases when so many upper levels have yet to descend.
func (p *parser) handedDown(bwt column, left int) []section {
	arrays := []section{bwt.runs, bwt.starts, bwt.rows, p.levels[0].phrases.bounds}
	for _, l := range p.levels[1 : 1+left] {
		arrays = append(arrays, l.phrases.text.words, l.phrases.bounds)
	}
	return arrays
}

// saveUppers takes a checkpoint if one is due, behind the planting, which only reads these arrays.
// Its note is the number of levels left.
func (p *Parse) saveUppers(ctx context.Context, up *parser, bwt column, left int) error {
	k := p.keeper
	if !k.Due() {
		return nil
	}
	if err := p.makeDurable(); err != nil {
		return err
	}
	h := p.heading
	h.note = left
	arrays := up.handedDown(bwt, left)
	p.saving.Go(func() error { return p.save(ctx, k.Files.Uppers, h, arrays) })
	k.Saved()
	return nil
}

// resumeUppers takes up what saveUppers left for the phrases that the parser has. Left is negative if there is nothing.
func (p *Parse) resumeUppers(ctx context.Context, up *parser) (bwt column, left int, err error) {
	k := p.keeper
	if k.Checkpoints == nil {
		return bwt, -1, nil
	}
	belongs := func(h heading) bool {
		known := h.note >= 0 && h.note < levels
		h.note = p.heading.note
		return known && h == p.heading
	}
	h, found, err := p.load(ctx, k.Files.Uppers, belongs, func(h heading) []section {
		up.passOver(h.note)
		bwt = newColumn(p.books)
		return up.handedDown(bwt, h.note)
	})
	if !found {
		return bwt, -1, err
	}
	k.Saved()
	return bwt, h.note, nil
}

// passOver stands for the sorting of all dictionaries, and the descent of the upper levels but so many.
// It frees the arrays that those steps would have freed or rewritten.
func (p *parser) passOver(left int) {
	p.top.free()
	for i, l := range p.levels {
		if i > left {
			l.did(weight.AllSteps, 1, 1)
			l.orderedLong(uint64(l.phrases.size.long))
			l.free()
			continue
		}
		l.did(weight.OrderStep, 1, 1)
		l.phrases.bounds.free()
		if i > 0 {
			l.largest = p.taken.levels[i-1].phrases
			l.phrases.text.words.free()
			l.phrases.text.width = widthFor(l.largest)
		}
	}
}

func (f *forest) arrays() []section {
	return []section{f.text.words, f.edges, f.listed, f.lists, f.starts, f.longNodes}
}

// saveForest takes a checkpoint if one is due, behind the sort, which only reads the forest.
// The earlier checkpoints then go. Its note is the number of symbols in the long phrases.
func (p *Parse) saveForest(ctx context.Context) error {
	k := p.keeper
	if !k.Due() {
		return nil
	}
	if err := errors.Join(p.makeDurable(), p.closePhrases()); err != nil {
		return err
	}
	h := p.heading
	h.note = p.nodes.forest.long
	p.saving.Go(func() error {
		if err := p.save(ctx, k.Files.Forest, h, p.nodes.forest.arrays()); err != nil {
			return err
		}
		return k.Remove(k.Files.Phrases, k.Files.Uppers)
	})
	return nil
}

// errNoForest says that none can be taken up.
var errNoForest = errors.New("no forest is saved")

// resumeForest is read from a forest that was saved. It lets the text go only once
// all has fitted, so it never has to restore it.
func (p *Parse) resumeForest(ctx context.Context, src *Source) error {
	k := p.keeper
	up, err := newParser(src, p.books, &p.progress)
	if err != nil {
		return err
	}
	f := newForest(p.books, widthFor(src.Sigma), 0)
	h, found, err := p.load(ctx, k.Files.Forest, src.accepts, func(heading) []section { return f.arrays() })
	if !found {
		return cmp.Or(err, errNoForest)
	}
	p.heading, f.long = h, h.note
	k.Resumed(h.prefix())
	p.take(h.size, src)
	p.progress.read(h.size.symbols)
	for i, l := range up.levels {
		l.phrases.size = h.size.squeezed().levels[i]
	}
	p.progress.shareOut(up.levels[:], h.size.symbols)
	up.passOver(0)
	up.levels[0].did(weight.PlantStep, 1, 1)
	up.levels[0].orderedLong(uint64(f.long))
	if p.nodes, err = newSorter(ctx, up.levels[0], f); err != nil {
		return err
	}
	if err := p.makeRoom(src); err != nil {
		return err
	}
	if err := k.Remove(k.Files.Phrases, k.Files.Uppers); err != nil {
		return err
	}
	return src.skip(p.size)
}
