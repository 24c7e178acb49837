package lcpbuild

import (
	"cmp"
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/slcp/slcp/diskbwt"
	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

const (
	// longRuns is the n/R from which skipping along runs beats the table.
	longRuns = 24
	// maxTableBits keeps a k-mer and its flags within a word.
	maxTableBits = 30
	// noFloor stands for a k-mer outside the table. It is above every row.
	noFloor = math.MaxInt64
	outside = 1 << 32 // the code of a symbol that the table leaves out
)

// kmerTable gives the floor of a position: the first row that shares k symbols with it.
// A left match is k or more symbols long exactly if it is not below the floor.
type kmerTable struct {
	k, codeBits uint
	codes       [512]uint64 // by symbol
	floors      []kmerFloor // by k-mer; then noFloor
}

// kmerFloor is a floor's row, and in the low byte that row's LCP value.
type kmerFloor int64

func newFloor(row uint64, lcp uint) kmerFloor { return kmerFloor(row<<8 | uint64(lcp)) }

func (f kmerFloor) row() int64  { return int64(f >> 8) }
func (f kmerFloor) lcp() uint64 { return uint64(uint8(f)) }

// newKmerTable returns nil if the CSA is better scanned without one, or memory has no room.
// It is to serve that share of the text, and takes at most 4/7 of env.Memory, or 6/7 while it is made.
func newKmerTable(ctx context.Context, env job.Env, csa *diskbwt.CSA, share float64) (*kmerTable, error) {
	letters := commonSymbols(csa)
	t := &kmerTable{codeBits: uint(bits.Len(uint(len(letters) - 1)))}
	// A symbol more saves most minimal values a step, until nearly every k-mer starts a run.
	runs := uint64(float64(csa.Runs) * share)
	t.k = uint(min(maxTableBits, bits.Len64(runs/2), bits.Len64(uint64(max(env.Memory, 0)/28)))) / t.codeBits
	if csa.Symbols/csa.Runs >= longRuns || t.k < 2 {
		return nil, nil
	}
	for symbol := range t.codes {
		t.codes[symbol] = outside
	}
	for code, symbol := range letters {
		t.codes[symbol] = uint64(code)
	}
	var err error
	if t.floors, err = mem.Alloc[kmerFloor](1<<(t.k*t.codeBits) + 1); err != nil {
		return nil, err
	}
	t.floors[len(t.floors)-1] = noFloor
	for length := uint(0); length < t.k && err == nil; length++ {
		err = t.extend(ctx, env.Threads, csa, letters, length)
	}
	return t, err
}

// extend turns the floors of the k-mers of a length into those of one more. Backward search
// makes the floor of cw from that of w. It has LCP |w| with the row before, unless it is
// also the floor of cw's prefix.
func (t *kmerTable) extend(ctx context.Context, threads int, csa *diskbwt.CSA, letters []uint16, length uint) error {
	shorter, err := mem.Alloc[kmerFloor](1 << (length * t.codeBits))
	if err != nil {
		return err
	}
	defer mem.Free(shorter)
	copy(shorter, t.floors)
	return par.Ranges(ctx, threads, len(shorter), 1<<14, func(from, to int) {
		var symbols [walk.Lanes]uint16
		var rows [walk.Lanes]uint64
		for code, symbol := range letters {
			for i := range symbols {
				symbols[i] = symbol
			}
			for lo := from; lo < to; lo += len(rows) {
				batch := rows[:min(len(rows), to-lo)]
				for i := range batch {
					batch[i] = uint64(shorter[lo+i].row())
				}
				csa.BWT.RankAll(symbols[:], batch)
				for i, row := range batch {
					kmer := code*len(shorter) + lo + i
					floor, prefix := newFloor(row, length), shorter[kmer>>t.codeBits]
					if prefix.row() == int64(row) {
						floor = prefix
					}
					t.floors[kmer] = floor
				}
			}
		}
	})
}

func (t *kmerTable) close() {
	if t != nil {
		mem.Free(t.floors)
	}
}

// commonSymbols returns the fewest symbols, a power of two of them if the alphabet has
// that many, that hold nearly all of the runs.
func commonSymbols(csa *diskbwt.CSA) []uint16 {
	var symbols []uint16
	var total, held uint64
	for symbol := uint16(1); int(symbol) < csa.BWT.Symbols(); symbol++ {
		symbols, total = append(symbols, symbol), total+csa.BWT.Blocks(symbol)-1
	}
	slices.SortStableFunc(symbols, func(a, b uint16) int { return cmp.Compare(csa.BWT.Blocks(b), csa.BWT.Blocks(a)) })
	for i, symbol := range symbols {
		held += csa.BWT.Blocks(symbol) - 1
		if i > 0 && bits.OnesCount(uint(i+1)) == 1 && held >= total-total/32 {
			return symbols[:i+1]
		}
	}
	return symbols
}

// roll adds a symbol to each lane's k-mer, and looks up their floors. The high half of a
// k-mer remembers symbols from outside the table, and makes it too large for one.
func (t *kmerTable) roll(kmers *[walk.Lanes]uint64, symbols *[walk.Lanes]uint16, floors *[walk.Lanes]kmerFloor) {
	table, shift := t.floors, t.codeBits&63
	last := uint64(len(table) - 1)
	mask := (last - 1) * (outside + 1)
	var at [walk.Lanes]uint64
	for lane, symbol := range symbols {
		kmer := (kmers[lane]<<shift | t.codes[symbol%512]) & mask
		kmers[lane], at[lane] = kmer, min(kmer, last)
	}
	mem.Prefetch(mem.Cast[uint64](table), at[:])
	for lane, i := range &at {
		floors[lane] = table[i]
	}
}
