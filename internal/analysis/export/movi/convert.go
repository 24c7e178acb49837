package movi

import (
	"context"

	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/query/tree"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/par"
)

// maxBlockShift bounds the rows of a block that is searched.
const maxBlockShift = 18

// conversion makes Movi's runs and thresholds.
type conversion struct {
	source *arrays.Source
	env    job.Env
	held   int64

	finders  []tree.Finder
	plan     *arrays.Plan
	searches bool // for the minima, rather than reading every LCP value

	patch  patch
	blocks []block // for each worker
	out    runWriter
}

func (c *conversion) blockShift() uint { return min(c.source.CSA.Geometry.WindowShift, maxBlockShift) }

// fit chooses the way, and checks the budget.
func (c *conversion) fit() (err error) {
	c.searches = tree.SearchesPay(c.source)
	c.finders, c.plan, err = tree.NewFinders(c.source, c.env, c.held, (runBytes+onesBytes)<<c.blockShift()+gapBytes)
	if c.searches {
		return err
	}
	return arrays.Worst(err, c.source.Fits(c.env, c.request()))
}

func (c *conversion) run(ctx context.Context) error {
	reads := c.source.CSA.Sequences
	if c.searches {
		reads = c.source.CSA.Runs
	}
	if err := c.plan.Start(ctx, reads); err != nil {
		return err
	}
	defer c.patch.close()
	if err := c.patch.make(ctx, c.source, c.finders); err != nil {
		return err
	}
	c.blocks = make([]block, c.env.Threads)
	c.out.start()
	var err error
	if c.searches {
		err = c.search(ctx)
	} else {
		err = c.source.Scan(ctx, c.env, c.request())
	}
	if c.blocks = nil; err != nil {
		return err
	}
	return c.out.finish()
}

// search finds the minima in the suffix tree.
func (c *conversion) search(ctx context.Context) error {
	n, shift := c.source.CSA.Symbols, c.blockShift()
	produce := func(worker, task int) error {
		b, rows := &c.blocks[worker], tree.Node{From: uint64(task) << shift, To: min(uint64(task+1)<<shift, n)}
		defer c.env.Advance(rows.To - rows.From)
		b.start(rows, &c.patch)
		if err := c.source.Guard(func() { b.readRuns(c.source) }); err != nil {
			return err
		}
		return b.findMinima(c.finders[worker].Find)
	}
	consume := func(worker, _ int) error { return c.out.add(&c.blocks[worker]) }
	return par.Ordered(ctx, len(c.finders), int((n-1)>>shift)+1, produce, consume)
}

// request finds the minima among all LCP values.
func (c *conversion) request() arrays.Request {
	return arrays.Request{
		Arrays: []arrays.Array{arrays.BWT, arrays.LCP}, To: c.source.CSA.Symbols,
		Reserve: c.held, PerWorker: gapBytes, PerEntry: runBytes,
		Prepare: func(values *arrays.Block) error {
			b, letters, lcp := &c.blocks[values.Worker], values.Values[0], values.Values[1]
			b.start(tree.Node{From: values.Start, To: values.Start + uint64(len(letters))}, &c.patch)
			b.addLetters(letters)
			return b.findMinima(func(minima []tree.Minimum) error {
				scanMinima(minima, values.Start, lcp)
				return nil
			})
		},
		Visit: func(values *arrays.Block) error { return c.out.add(&c.blocks[values.Worker]) },
	}
}
