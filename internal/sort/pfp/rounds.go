package pfp

import (
	"context"
	"errors"

	"github.com/slcp/slcp/internal/sys/par"
)

// rounds moves waves of text up the levels. In a round, each level takes what the one
// below gave in the round before, so all of them work side by side.
type rounds struct {
	threads int
	text    *reader
	scanned []*letterBlock // of the text, in the round before
	uppers  []*upperReader // from level 1 on
	cutters []*cutter
	waves   [levels]size // by the level that has them: the sequences that end in or before each
}

// upperBlockShare is how much shorter the blocks of an upper level are. They take about as long.
const upperBlockShare = 16

func newRounds(p *parser) (*rounds, error) {
	r := &rounds{threads: p.src.Threads}
	var failed error
	for i, l := range p.levels {
		c, err := newCutter(l)
		r.cutters, r.waves[i], failed = append(r.cutters, c), p.taken, errors.Join(failed, err)
		if i == 0 {
			r.text = newReader(p.src, l.books, p.taken, c.in.anchors)
		} else {
			r.uppers = append(r.uppers, newUpperReader(&c.in, l.books, i, r.text.blockSize/upperBlockShare))
		}
	}
	r.cutters[levels-1].out = p.top
	return r, failed
}

func (r *rounds) free() {
	r.text.free()
	for i, c := range r.cutters {
		c.in.free()
		c.open.words.free()
		if i < levels-1 {
			c.out.free()
			r.uppers[i].free()
		}
	}
}

// sizeNow measures the dictionaries as they are.
func (r *rounds) sizeNow() size {
	now := r.waves[0]
	for i, c := range r.cutters {
		now.levels[i] = c.level.phrases.size
	}
	return now
}

// next does a round in two halves, each on all threads. First the blocks of every level are looked up, beside another job
// that only reads the dictionaries. Then each level adds its own in order, beside the scanning of the text's next blocks.
func (r *rounds) next(ctx context.Context, other func() error) error {
	blocks, err := r.lookUp(ctx, other)
	if err != nil {
		return err
	}
	copy(r.waves[1:], r.waves[:])
	r.waves[0] = r.text.passed
	if r.scanned, err = r.text.plan(); err != nil {
		return err
	}
	return par.For(ctx, r.threads, levels+len(r.scanned), func(worker, i int) error {
		if i >= levels {
			return r.text.scan(worker, r.scanned[i-levels])
		}
		err := r.cutters[i].add(blocks[i])
		r.waves[i].levels[i] = r.cutters[i].settled
		return err
	})
}

// lookUp returns the blocks of each level.
func (r *rounds) lookUp(ctx context.Context, other func() error) (blocks [levels][]*block, err error) {
	var tasks []func(worker int) error
	for _, b := range r.scanned {
		blocks[0] = append(blocks[0], b.block)
		tasks = append(tasks, func(int) error { return r.cutters[0].level.phrases.lookUp(b.block) })
	}
	for i, upper := range r.uppers {
		if err := upper.in.takeFrom(&r.cutters[i].out); err != nil {
			return blocks, err
		}
		blocks[i+1] = upper.plan()
		for _, b := range blocks[i+1] {
			tasks = append(tasks, func(worker int) error {
				if err := upper.scan(b, r.text.rooms[worker].cuts); err != nil {
					return err
				}
				return r.cutters[i+1].level.phrases.lookUp(b)
			})
		}
	}
	return blocks, par.Beside(ctx, r.threads, len(tasks), other, func(worker, i int) error { return tasks[i](worker) })
}
