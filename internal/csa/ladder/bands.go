package ladder

import (
	"context"
	"slices"

	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/sys/par"
	"github.com/slcp/slcp/internal/sys/weight"
)

// maxLocus bounds the rows that an edge of a band moves over, and so a worker's memory.
const maxLocus = 1 << 20

// band is the rows [row, row+length), which have the addresses from address on.
type band struct {
	row, length, address uint64
	level                int
}

// findBands returns the bands above level 0 in the order of their rows.
func (b *builder) findBands(ctx context.Context) ([]band, error) {
	bwt, s := b.bwt, b.Shape
	n, markers := bwt.Rows(), bwt.C(1)
	expected := n>>s.BandShift/s.Ratio + 64
	bands := append(make([]band, 0, expected), band{level: s.top()})
	edges := append(make([]uint64, 0, 2*expected), 0, markers)
	for number := markers >> s.BandShift; number<<s.BandShift < n; number++ {
		if level := s.level(number); level > 0 {
			bands = append(bands, band{level: level})
			edges = append(edges, max(number<<s.BandShift, markers), min((number+1)<<s.BandShift, n))
		}
	}
	// A locus occurs about once in a sequence. What is more frequent is a repeat, and
	// is best spread over many bands.
	locus := min(max(2*markers, 1<<s.BandShift), maxLocus)
	runs := findHomopolymers(bwt, locus)
	progress := b.meter(weight.Bands, len(edges))
	err := par.Ranges(ctx, b.env.Threads, len(edges), 16*psi.Batch, func(lo, hi int) {
		for batch := range slices.Chunk(edges[lo:hi], psi.Batch) {
			snap(bwt, batch, int(s.Context), locus)
			for i, edge := range batch {
				batch[i] = snapInHomopolymer(runs, edge, int(s.Context))
			}
		}
		progress(uint64(hi - lo))
	})
	if err != nil {
		return nil, err
	}
	for i := range bands {
		bands[i].row = edges[2*i]
		bands[i].length = max(edges[2*i+1], edges[2*i]) - edges[2*i]
	}
	bands = slices.DeleteFunc(bands, func(b band) bool { return b.length == 0 })
	var address uint64
	for level := s.top(); level > 0; level-- {
		for i := range bands {
			if bands[i].level == level {
				bands[i].address = address
				address += bands[i].length
			}
		}
	}
	return bands, nil
}

// byAddress returns bands that are in the order of their rows in that of their addresses.
func byAddress(byRow []band, s Shape) []band {
	bands := make([]band, 0, len(byRow))
	for level := s.top(); level > 0; level-- {
		for _, b := range byRow {
			if b.level == level {
				bands = append(bands, b)
			}
		}
	}
	return bands
}

// snap moves each edge down to the first row that starts with the same context,
// unless the context holds a marker or more than locus rows have it.
func snap(bwt *psi.Vector, edges []uint64, context int, locus uint64) {
	var (
		symbols      [maxContext][psi.Batch]uint16
		unused       [psi.Batch]uint16
		rows, lo, hi [psi.Batch]uint64
		stays        [psi.Batch]bool
	)
	n, count := bwt.Rows(), len(edges)
	for i, edge := range edges {
		rows[i], hi[i], stays[i] = edge%n, n, edge == n
	}
	for step := range context {
		bwt.Psi(rows[:count], rows[:], symbols[step][:], unused[:])
	}
	for step := context - 1; step >= 0; step-- {
		bwt.RankAll(symbols[step][:count], lo[:count])
		bwt.RankAll(symbols[step][:count], hi[:count])
		for i, symbol := range symbols[step][:count] {
			stays[i] = stays[i] || symbol == 0
		}
	}
	for i := range edges {
		if !stays[i] && hi[i]-lo[i] <= locus {
			edges[i] = lo[i]
		}
	}
}

// sizeOf returns how many rows have a level or a higher one.
func sizeOf(bands []band, level int) uint64 {
	last := bands[countOf(bands, level)-1]
	return last.address + last.length
}

// countOf returns how many bands have a level or a higher one.
func countOf(bands []band, level int) int {
	if i := slices.IndexFunc(bands, func(b band) bool { return b.level < level }); i >= 0 {
		return i
	}
	return len(bands)
}

// entryRungs returns the map from all n rows to their addresses. Those of level 0 start at address.
func entryRungs(byRow []band, address, n uint64) []rung {
	rungs, row := make([]rung, 0, 2*len(byRow)+int(n>>maxRungShift)+1), uint64(0)
	levelZeroUpTo := func(end uint64) {
		if row < end {
			rungs = appendShift(rungs, address, end-row)
			address += end - row
		}
	}
	for _, b := range byRow {
		levelZeroUpTo(b.row)
		rungs = appendShift(rungs, b.address, b.length)
		row = b.row + b.length
	}
	levelZeroUpTo(n)
	return rungs
}

// exitRungs returns the map from the addresses above level 0 to their rows.
func exitRungs(bands []band) []rung {
	rungs := make([]rung, 0, len(bands))
	for _, b := range bands {
		rungs = appendShift(rungs, b.row, b.length)
	}
	return rungs
}

// appendShift appends the rungs that take the next length keys to those from target on.
func appendShift(rungs []rung, target, length uint64) []rung {
	for done := uint64(0); done < length; done += maxRungLen {
		rungs = append(rungs, newRung(target+done, min(length-done, maxRungLen), 1, 0))
	}
	return rungs
}
