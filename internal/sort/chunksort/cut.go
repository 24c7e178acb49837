// Package chunksort turns a chunk of whole sequences into its BWT.
//
// A chunk is as long as its memory allows. Induced sorting (package sais) takes memory
// in proportion to the text, and prefix-free parsing (package pfp) in proportion to what
// is new in it, and less even if all is. But parsing takes over twice as long for a new symbol.
// So a text is induced only if a sample shows that it repeats too little, even to spare the merges.
package chunksort

import (
	"context"
	"io"
	"math"

	"github.com/slcp/slcp/internal/sort/pfp"
	"github.com/slcp/slcp/internal/sort/sais"
)

const (
	// quickerBelow is the size of the dictionary, as a share of the text, from which parsing takes more time than induced sorting.
	quickerBelow = 0.2
	// mergeWorth is how many letters of a dictionary are parsed in the time that a merge takes for a symbol.
	mergeWorth = 0.35
)

// InducedMemory is the memory that sorts one sequence of this many symbols by SA-IS,
// unless the text is contrived. Cut says what such a text needs.
func InducedMemory(symbols int64, sigma int) int64 {
	e := extent{sequences: 1, symbols: symbols, anchors: symbols/256 + 1}
	return e.memory(sigma, sais.TypicalLMS(int(symbols), sigma))
}

// ParsedMemory estimates the memory that sorts a chunk by prefix-free parsing. The
// dictionary has about 1.5 letters for each symbol of text that is like no earlier one, and
// 105 for each new point mutation.
func ParsedMemory(symbols, sequences, dictionary int64) int64 {
	return pfp.Memory(symbols, sequences, dictionary)
}

// An extent measures a run of sequences.
type extent struct{ sequences, symbols, anchors int64 }

func (e extent) with(length int64, anchorShift uint) extent {
	return extent{e.sequences + 1, e.symbols + length + 1, e.anchors + length>>anchorShift + 1}
}

// memory bounds an induced chunk. The BWT's markers are listed once the LMS suffixes are freed.
func (e extent) memory(sigma, lms int) int64 {
	shape := sais.Shape{Sigma: sigma, Symbols: int(e.symbols), Sequences: int(e.sequences), LMS: lms}
	return shape.Memory(1) + 8*e.sequences + 8*e.anchors
}

// A cut is one call of Cut.
type cut struct {
	ctx  context.Context
	seqs Sequences
	Options
	density float64 // LMS suffixes for each symbol, as far as is known
}

// Cut takes the next chunk from the start of seqs. It returns nil at the end.
func Cut(ctx context.Context, seqs Sequences, opt Options) (*Chunk, error) {
	if _, ok, err := seqs.Length(ctx, 0); !ok || err != nil {
		return nil, err
	}
	c := &cut{ctx, seqs, opt, float64(sais.TypicalLMS(1<<20, opt.Sigma)) / (1 << 20)}
	if err := c.resumeInduced(); err != nil {
		return nil, err
	}
	parse, err := c.Method == Parsed || opt.Checkpoints.ParseBegun(), error(nil)
	if c.Method == Auto && !parse {
		parse, err = c.parsingPays()
	}
	var chunk *Chunk
	if parse && err == nil {
		chunk, err = c.parsed()
	}
	if chunk == nil && err == nil {
		chunk, err = c.induced()
	}
	if err != nil {
		return nil, err
	}
	return chunk, nil
}

// resumeInduced makes the cut that of an induced sort which an earlier run has begun, as far as the memory allows.
func (c *cut) resumeInduced() error {
	if c.Checkpoints == nil || c.Checkpoints.Induced == 0 {
		return nil
	}
	sequences := int64(c.Checkpoints.Induced)
	logged, err := c.longest(func(e extent) bool { return e.sequences <= sequences })
	if logged.sequences == sequences && c.estimate(logged) <= c.Memory {
		c.Method, c.Share, c.MaxSymbols = Induced, c.Memory, logged.symbols
	}
	return err
}

// fingerprint returns that of the sequences at the front, if checkpoints need it.
func (c *cut) fingerprint(e extent) uint64 {
	if c.Checkpoints == nil {
		return 0
	}
	return c.Checkpoints.Input.Fingerprint(int(e.sequences))
}

// parsingPays reports whether parsing is quicker, or may take more of the text and so spare a merge.
func (c *cut) parsingPays() (bool, error) {
	var sampled extent
	outgrown := false
	src := c.source()
	src.Length = c.lengths(func(e extent) bool {
		outgrown = c.estimate(e) > min(c.Share, c.Memory)
		return !outgrown
	}, &sampled)
	share, err := pfp.Novelty(c.ctx, src, quickerBelow)
	if share < quickerBelow || c.estimate(sampled) > c.Memory {
		return true, err
	}
	return outgrown && c.mayRepay(share, sampled), err
}

// mayRepay reports whether one parse would beat several induced chunks and their merges, if nothing
// after the sample were new. That is so in a pangenome, whose first genome looks like any other text.
func (c *cut) mayRepay(share float64, sampled extent) bool {
	if c.Expected == nil {
		return true
	}
	all := c.Expected()
	merged := all - sampled.symbols
	return merged <= 0 || share*float64(sampled.symbols) < quickerBelow*float64(all)+mergeWorth*float64(merged)
}

func (c *cut) estimate(e extent) int64 {
	return e.memory(c.Sigma, int(c.density*float64(e.symbols))+int(e.sequences))
}

// lengths returns a function to ask for the lengths in order, from 0. They end where MaxSymbols
// would be passed or they no longer fit, but not at the first.
func (c *cut) lengths(fits func(extent) bool, taken *extent) func(int) (int64, bool, error) {
	return func(i int) (int64, bool, error) {
		length, ok, err := c.seqs.Length(c.ctx, i)
		if !ok || err != nil {
			return 0, false, err
		}
		if i == 0 {
			*taken = extent{}
		}
		next := taken.with(length, c.AnchorShift)
		if i > 0 && (c.MaxSymbols > 0 && next.symbols > c.MaxSymbols || i == math.MaxInt32 || !fits(next)) {
			return 0, false, nil
		}
		*taken = next
		return length, true, nil
	}
}

// source gives the parser all the sequences that a chunk may have.
func (c *cut) source() pfp.Source {
	return pfp.Source{
		Symbols: c.seqs, Length: c.lengths(func(extent) bool { return true }, new(extent)), Sigma: c.Sigma,
		AnchorShift: c.AnchorShift, WindowShift: c.WindowShift, Threads: c.Threads, Memory: c.Memory, Progress: c.Progress,
		Lender: c.Lender, Checkpoints: c.Checkpoints,
	}
}

// measure returns the sequences that induced sorting can take in this memory.
func (c *cut) measure(memory int64) (extent, error) {
	return c.longest(func(e extent) bool { return c.estimate(e) <= memory })
}

// longest returns the most sequences that fit.
func (c *cut) longest(fits func(extent) bool) (e extent, err error) {
	next := c.lengths(fits, &e)
	for ok := true; ok; {
		_, ok, err = next(int(e.sequences))
	}
	return e, err
}

// list returns the lengths of the first sequences.
func (c *cut) list(count int) (lengths []int64, err error) {
	lengths = make([]int64, count)
	for i := 0; i < count && err == nil; i++ {
		lengths[i], _, err = c.seqs.Length(c.ctx, i)
	}
	return lengths, err
}

// parsed returns nil if induced sorting would get further, and little time has gone into the parse.
func (c *cut) parsed() (*Chunk, error) {
	src := c.source()
	if c.Method == Auto {
		src.Least = func() (int, error) {
			rival, err := c.measure(min(c.Share, c.Memory))
			return int(rival.sequences), err
		}
	}
	parse, err := pfp.Read(c.ctx, src)
	if err != nil || parse.Sequences() == 0 {
		return nil, err
	}
	lengths, err := c.list(parse.Sequences())
	if err != nil {
		parse.Close()
		return nil, err
	}
	return &Chunk{opt: c.Options, lengths: lengths, parse: parse, memory: parse.Memory(), reported: parse.Reported()}, nil
}

// induced loads what should fit, and less if the text has more LMS suffixes than expected.
func (c *cut) induced() (*Chunk, error) {
	var lengths []int64
	for {
		e, err := c.measure(min(c.Share, c.Memory))
		if err == nil && lengths == nil {
			lengths, err = c.list(int(e.sequences))
		}
		if err == nil && e.sequences == 1 && c.estimate(e) > c.Memory {
			err = c.tryAlone(e)
		}
		if err != nil {
			return nil, err
		}
		text, err := sais.Load(c.ctx, sais.Source{
			Symbols: c.seqs, Sequences: int(e.sequences), Length: func(i int) int64 { return lengths[i] },
			Sigma: c.Sigma, AnchorShift: c.AnchorShift, Threads: c.Threads,
		})
		if err != nil {
			return nil, err
		}
		need := e.memory(c.Sigma, text.LMS) + 8*(int64(len(lengths))-e.sequences)
		if need <= c.Memory || e.sequences == 1 && e.memory(c.Sigma, text.LMS) <= c.Memory {
			return &Chunk{opt: c.Options, lengths: lengths[:e.sequences], text: text, fingerprint: c.fingerprint(e), anchors: e.anchors, memory: min(need, c.Memory)}, nil
		}
		c.density = max(c.density, float64(text.LMS)/float64(e.symbols)) * 1.03
		text.Close()
		if e.sequences == 1 {
			return nil, c.shortage(lengths[0], e.memory(c.Sigma, text.LMS))
		}
	}
}

// tryAlone counts the LMS suffixes of the first sequence without holding it, and
// returns a *job.MemoryError if it cannot be sorted.
func (c *cut) tryAlone(e extent) error {
	var counter sais.LMSCounter
	const step = 1 << 24
	for at, length := int64(0), e.symbols-1; at < length; at += step {
		size := min(step, length-at)
		if _, err := io.CopyN(&counter, io.NewSectionReader(c.seqs, at, size), size); err != nil {
			return err
		}
		if err := c.ctx.Err(); err != nil {
			return err
		}
	}
	if need := e.memory(c.Sigma, counter.Count()); need > c.Memory {
		return c.shortage(e.symbols-1, need)
	}
	return nil
}
