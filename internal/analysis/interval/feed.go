package interval

import (
	"context"
	"math/bits"
	"sync/atomic"

	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/sys/par"
)

// Method is how the rows reach the stack.
type Method int

const (
	Cheaper    Method = iota
	ByClusters        // look up the rows around run heads
	BySorting         // walk the whole text, and sort it by row
)

// Costs, in steps of Ψ.
const (
	headSteps = 24 // to judge a run head
	sortSteps = 16 // to walk and sort a row
	// sortPenalty is how many times as quick sorting must be, to be worth its memory or disk.
	sortPenalty = 2
)

const (
	// A task has about headsPerTask run heads, within these bounds on its rows.
	headsPerTask, minTaskRows, maxTaskRows = 1024, 1 << 14, 1 << 18
	// One task in sampleShare, up to maxSamples, shows how many rows the clusters cover.
	sampleShare, maxSamples = 64, 128
	// sampleRows show how many rows are in long tandem repeats.
	sampleRows = 4096
	// foundRowBytes is what a worker holds for each row of a block.
	foundRowBytes = (intervalBytes + 2*RepeatBytes) / roomShare
)

// feed passes every row that may be in a repeat to the stacks.
func (p *pass) feed(ctx context.Context, how Method) error {
	if how == BySorting {
		return p.feedSorted(ctx)
	}
	c := newClusterFeed(p)
	files, steps := c.source.SAAndLCPCosts()
	plan, err := c.fit(files)
	if err != nil {
		return p.feedSorted(ctx) // which keeps only the CSA resident
	}
	c.threads = plan.Threads
	if err := plan.Start(ctx, c.source.CSA.Runs); err != nil {
		return err
	}
	if how == Cheaper && p.source.Fits(p.env, p.sortRequest()) == nil {
		dear, err := c.dearerThanSorting(ctx, steps)
		if err != nil {
			return err
		}
		if dear {
			clear(c.finders)
			return p.feedSorted(ctx)
		}
	}
	return c.run(ctx)
}

func taskRows(source *arrays.Source) uint64 {
	csa := source.CSA
	rows := uint64(1) << bits.Len64(csa.Symbols/csa.Runs*headsPerTask)
	return min(max(rows, minTaskRows), maxTaskRows, 1<<csa.Geometry.WindowShift)
}

// clusterFeed finds the clusters in tasks by range of rows.
type clusterFeed struct {
	pass     *pass
	source   *arrays.Source
	taskRows uint64
	threads  int
	finders  []*clusterFinder // by worker; made when first needed
}

func newClusterFeed(p *pass) *clusterFeed {
	return &clusterFeed{pass: p, source: p.source, taskRows: taskRows(p.source), finders: make([]*clusterFinder, p.env.Threads)}
}

// fit makes the tasks smaller if the budget is tight, which costs far less than losing a thread or sorting.
func (c *clusterFeed) fit(files []*frame.File) (*arrays.Plan, error) {
	rowBytes := int64(clusterRowBytes + foundRowBytes)
	if c.pass.rules.narrows() {
		rowBytes += narrowRowBytes
	}
	for {
		needs := arrays.Needs{Resident: files, Fixed: c.pass.reserve, Worker: c.pass.perWorker + clusterFinderBytes + rowBytes*int64(c.taskRows)}
		plan, err := needs.Fit(c.source.Index, c.pass.env)
		if c.taskRows <= minTaskRows || err == nil && plan.Threads == c.pass.env.Threads {
			return plan, err
		}
		c.taskRows /= 2
	}
}

func (c *clusterFeed) tasks() int { return int((c.source.CSA.Symbols-1)/c.taskRows) + 1 }

func (c *clusterFeed) rows(task int) (lo, hi uint64) {
	lo = uint64(task) * c.taskRows
	return lo, min(lo+c.taskRows, c.source.CSA.Symbols)
}

func (c *clusterFeed) finder(worker int) *clusterFinder {
	if c.finders[worker] == nil {
		c.finders[worker] = newClusterFinder(c.pass.rules, c.source, int(c.taskRows))
	}
	return c.finders[worker]
}

func (c *clusterFeed) find(worker, task int) (*block, error) {
	return c.finder(worker).find(c.rows(task))
}

func (c *clusterFeed) run(ctx context.Context) error {
	return par.Ordered(ctx, c.threads, c.tasks(), func(worker, task int) error {
		b, err := c.find(worker, task)
		if err != nil {
			return err
		}
		lo, hi := c.rows(task)
		c.pass.env.Advance(hi - lo)
		return c.pass.workers[worker].prepare(b, int(c.taskRows))
	}, func(worker, _ int) error { return c.pass.visit(worker) })
}

// dearerThanSorting judges by a sample, given the steps that a lookup takes.
func (c *clusterFeed) dearerThanSorting(ctx context.Context, steps uint64) (bool, error) {
	tandemSteps, err := c.tandemSteps()
	spare := sortPenalty*sortSteps - headSteps*float64(c.source.CSA.Runs)/float64(c.source.CSA.Symbols) - tandemSteps
	if err != nil || spare < 0 || float64(steps) <= spare {
		return spare < 0, err
	}
	samples := min(c.tasks()/sampleShare+1, maxSamples)
	var covered atomic.Int64
	err = par.For(ctx, c.threads, samples, func(worker, i int) error {
		b, err := c.find(worker, (2*i+1)*c.tasks()/(2*samples))
		if err == nil {
			covered.Add(int64(len(b.lcp)))
		}
		return err
	})
	share := float64(covered.Load()) / float64(samples) / float64(c.taskRows)
	return share*float64(steps) > spare, err
}

// tandemSteps estimates what the rows in clusters that the ladder cannot follow add to the mean cost of a row.
func (c *clusterFeed) tandemSteps() (float64, error) {
	rows := make([]uint64, min(sampleRows, c.source.CSA.Symbols))
	for i := range rows {
		rows[i] = uint64(i) * c.source.CSA.Symbols / uint64(len(rows))
	}
	lost, steps, err := c.source.OffLadder(rows)
	if err != nil {
		return 0, err
	}
	var clustered uint64
	err = c.source.Guard(func() { clustered = c.finder(0).heads.countNearHeads(lost) })
	return float64(clustered*steps) / float64(len(rows)), err
}

// sortedBlock is a block of all the rows in a range, and the BWT letters at its ends.
type sortedBlock struct {
	block                   block
	firstLetter, lastLetter uint64
}

// sortRequest is the scan of feedSorted, without its functions.
func (p *pass) sortRequest() arrays.Request {
	r := arrays.Request{
		Arrays: []arrays.Array{arrays.LCP, arrays.SA, arrays.BWT}, To: p.source.CSA.Symbols,
		Reserve: p.reserve, PerWorker: p.perWorker, PerEntry: foundRowBytes + 1,
	}
	if p.rules.Locates {
		r.Reserve += arrays.SuffixBytes(p.source.Index)
	}
	return r
}

func (p *pass) feedSorted(ctx context.Context) error {
	blocks, letter := make([]sortedBlock, p.env.Threads), uint64(arrays.Marker)
	r := p.sortRequest()
	r.Prepare = func(from *arrays.Block) error {
		b := &blocks[from.Worker]
		b.fill(p.rules, from)
		return p.workers[from.Worker].prepare(&b.block, len(b.block.lcp))
	}
	r.Visit = func(from *arrays.Block) error {
		// Only the shared stack asks whether a block starts with a head.
		b := &blocks[from.Worker]
		b.block.heads[0], letter = p.rules.startsRun(letter, b.firstLetter), b.lastLetter
		return p.visit(from.Worker)
	}
	return p.source.Scan(ctx, p.env, r)
}

func (b *sortedBlock) fill(rules *Rules, from *arrays.Block) {
	lcp, positions, letters := from.Values[0], from.Values[1], from.Values[2]
	if cap(b.block.heads) < len(lcp) {
		b.block.heads = make([]bool, len(lcp))
	}
	b.block = block{start: from.Start, lcp: lcp, positions: positions, heads: b.block.heads[:len(lcp)]}
	b.firstLetter, b.lastLetter = letters[0], letters[len(letters)-1]
	before := letters[0]
	for i, letter := range letters {
		lcp[i], b.block.heads[i] = rules.match(positions[i], lcp[i]), rules.startsRun(before, letter)
		before = letter
	}
}
