package interval

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/query/arrays"

	"github.com/slcp/slcp/internal/sys/job"
)

// pass is one pass in row order. Each worker finds the repeats that lie within
// its block, and the shared stack those that cross the end of one.
type pass struct {
	source    *arrays.Source
	env       job.Env
	rules     *Rules
	reserve   int64 // the bytes that it holds, apart from blocks
	perWorker int64 // and those on each worker
	workers   []worker
	shared    intervals
}

// Find passes the maximal repeats to emit in batches, in row order of their ends.
func Find(ctx context.Context, env job.Env, source *arrays.Source, rules Rules, emit func([]Repeat) error) error {
	p := newPass(env, source, &rules, emit)
	defer p.shared.stack.close()
	if err := p.feed(ctx, rules.Tuning.Method); err != nil {
		return err
	}
	return p.shared.end()
}

// Fits returns the shortage with which Find would refuse. It asks only the sizes of the Segments and the Genomes.
func Fits(env job.Env, source *arrays.Source, rules Rules) error {
	p := newPass(env, source, &rules, nil)
	files, _ := source.SAAndLCPCosts()
	_, err := newClusterFeed(p).fit(files)
	return arrays.Either(err, source.Fits(env, p.sortRequest()))
}

func newPass(env job.Env, source *arrays.Source, rules *Rules, emit func([]Repeat) error) *pass {
	rules.MinLength, rules.gap = max(rules.MinLength, 1), arrays.Marker
	if source.CSA.Alphabet == alphabet.DNA {
		rules.gap = 'N'
	}
	// Intervals nest as deep as the longest repeat, but only do so in a tandem repeat.
	stackRoom := cmp.Or(rules.Tuning.StackRoom, env.Memory/stackShare/intervalBytes)
	stackRoom = max(min(int64(source.LCP.Max)+1, stackRoom), 2)
	holders := rules.holders()
	lastRowBytes := 8 * int64(holders[byRecord]+holders[byGenome])
	p := &pass{
		source: source, env: env, rules: rules, workers: make([]worker, env.Threads),
		reserve: rules.Segments.Bytes() + lastRowBytes + stackRoom*intervalBytes + rules.Reserve, perWorker: lastRowBytes,
		shared: intervals{rules: rules, stack: stack{room: int(stackRoom), work: &env}, emit: emit},
	}
	for i := range p.workers {
		p.workers[i].own.rules = rules
	}
	return p
}

// visit follows a worker's prepare, for one block at a time and in order.
func (p *pass) visit(worker int) error {
	w := &p.workers[worker]
	size := len(w.block.lcp)
	if err := p.shared.add(w.block, 0, w.from); err != nil || w.from == size {
		return err
	}
	if err := p.shared.end(); err != nil {
		return err
	}
	if err := p.shared.emit(w.own.found); err != nil {
		return err
	}
	return p.shared.add(w.block, w.to, size)
}

// worker is one goroutine's block. Its entries outside [from, to)
// belong to intervals that other blocks share.
type worker struct {
	own      intervals
	block    *block
	from, to int
}

// roomShare is how many rows a block spans for each interval or repeat that its worker may hold.
const roomShare = 4

// prepare finds the repeats that lie within a block, which spans that many rows.
func (w *worker) prepare(b *block, span int) error {
	size := len(b.lcp)
	w.block, w.own.found = b, w.own.found[:0]
	w.from, w.to = slices.Index(b.lcp, 0), size-1
	if w.from < 0 {
		w.from = size
		return nil
	}
	for b.lcp[w.to] > 0 {
		w.to--
	}
	w.own.stack = stack{top: w.own.stack.top[:0], room: span/roomShare + 1}
	err := w.own.add(b, w.from, w.to)
	if err == nil {
		err = w.own.end()
	}
	// A block that is dense with repeats is left to the shared stack, which does not hold them.
	if errors.Is(err, errTooDeep) {
		w.from, err = size, nil
	}
	return err
}
