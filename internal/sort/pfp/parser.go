package pfp

import (
	"context"
	"errors"
)

// A parser grows the dictionaries of all levels.
type parser struct {
	src    *Source
	levels [levels]*level
	// The parse of the top level has a phrase and a marker for each sequence.
	top   stream
	taken size // at the last end of a sequence that is known to fit
}

func newParser(src *Source, books *owner, done *progress) (p *parser, err error) {
	p = &parser{src: src, top: newStream(books)}
	for i := 0; i < levels && err == nil; i++ {
		p.levels[i], err = newLevel(src, books, done, i)
	}
	return p, err
}

// resize makes the arrays those of so many sequences.
func (p *parser) resize(s size) error {
	p.taken = s
	err := errors.Join(p.top.symbols.resize(2*s.sequences), p.top.anchors.resize(s.anchors))
	for i, l := range p.levels {
		err = errors.Join(err, l.phrases.resize(s.levels[i]), l.offsets.resize(s.anchors))
	}
	return err
}

func (p *parser) fits(s size) bool { return s.memory(p.src.Sigma, p.src.WindowShift) <= p.src.Memory }

// read parses until the input ends or memory does, and leaves the levels as they were
// after the sequences that fit. It goes on from the log, if that is not nil, and completes it.
func (p *parser) read(ctx context.Context, log *phraseLog) error {
	if log != nil {
		if err := p.src.skip(p.taken); err != nil {
			return err
		}
		p.levels[0].progress.read(p.taken.symbols)
	}
	if log == nil || log.last.note != lastRecord {
		if err := p.readOn(ctx, log); err != nil && !errors.Is(err, errFull) {
			return err
		}
	}
	for _, l := range p.levels {
		l.phrases.known.slots.free()
	}
	if err := p.resize(p.taken); err != nil {
		return err
	}
	if log == nil || log.last.note == lastRecord || p.taken.sequences == 0 {
		return nil
	}
	return log.finish(ctx, p)
}

// readOn parses the sequences after those taken.
func (p *parser) readOn(ctx context.Context, log *phraseLog) error {
	if err := p.index(ctx); err != nil {
		return err
	}
	r, err := newRounds(p)
	defer r.free()
	save := func() error {
		if log == nil {
			return nil
		}
		return log.advance(ctx, p)
	}
	for left := levels; left > 0 && err == nil; {
		if r.text.ended = r.text.ended || !p.fits(r.sizeNow()); r.text.ended {
			left-- // the last wave has yet to reach the top
		}
		if err = r.next(ctx, save); err == nil {
			err = p.take(r.waves[levels-1])
		}
	}
	return err
}

// take accepts the sequences of a wave that has passed all levels, if they fit.
func (p *parser) take(wave size) error {
	if !p.fits(wave) {
		return errFull
	}
	p.taken = wave
	p.levels[0].progress.read(wave.symbols)
	if p.src.Lender != nil {
		p.src.Lender.Release(int64(wave.symbols - wave.sequences))
	}
	return nil
}
