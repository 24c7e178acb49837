package lcpbuild

import (
	"cmp"
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

const (
	// longRuns is the n/R from which the last steps of the matches are too few to repay a table.
	longRuns = 128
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
	letters     []uint16    // by code
	codes       [512]uint64 // by symbol
	floors      []kmerFloor // by k-mer; then noFloor
}

// kmerFloor is a floor's row, and in the low byte that row's LCP value.
type kmerFloor int64

func newFloor(row uint64, lcp uint) kmerFloor { return kmerFloor(row<<8 | uint64(lcp)) }

func (f kmerFloor) row() int64  { return int64(f >> 8) }
func (f kmerFloor) lcp() uint64 { return uint64(uint8(f)) }

// oneIfAbove tells without a branch whether a row is below the floor. That before row 0 is.
func (f kmerFloor) oneIfAbove(row uint64) int { return int((row - uint64(f.row())) >> 63) }

// chooseKmers returns the table, not yet filled, that is to serve that share of the text. It takes at most
// 4/7 of so much memory, or 6/7 while it is filled. Where a longer k does not pay or does not fit, k is 1.
func chooseKmers(csa *csafile.CSA, memory int64, share float64) *kmerTable {
	t := &kmerTable{letters: commonSymbols(csa)}
	t.codeBits = codeBitsFor(t.letters)
	// A symbol more saves most minimal values a step, until nearly every k-mer starts a run.
	runs := uint64(float64(csa.Runs) * share)
	t.k = uint(min(maxTableBits, bits.Len64(runs/2), bits.Len64(uint64(max(memory, 0)/28)))) / t.codeBits
	if csa.Symbols/csa.Runs >= longRuns || t.k < 2 {
		t.letters = allLetters(csa)
		t.k, t.codeBits = 1, codeBitsFor(t.letters)
	}
	for symbol := range t.codes {
		t.codes[symbol] = outside
	}
	for code, symbol := range t.letters {
		t.codes[symbol] = uint64(code)
	}
	return t
}

// kmers returns how many there are of a length.
func (t *kmerTable) kmers(length uint) int { return 1 << (length * t.codeBits) }

func (t *kmerTable) memory() int64 { return 8 * int64(t.kmers(t.k)+1) }

// fill finds the floors, and reports so many units of progress. The caller defers close.
func (t *kmerTable) fill(ctx context.Context, threads int, csa *csafile.CSA, progress job.Meter, units uint64) (err error) {
	if t.floors, err = mem.Alloc[kmerFloor](t.kmers(t.k) + 1); err != nil {
		return err
	}
	t.floors[len(t.floors)-1] = noFloor
	extended := 0
	for length := range t.k {
		extended += t.kmers(length)
	}
	progress = progress.Spread(units, uint64(extended))
	for length := uint(0); length < t.k && err == nil; length++ {
		err = t.extend(ctx, threads, csa, length, progress)
	}
	return err
}

// extend turns the floors of the k-mers of a length into those of one more. Backward search
// makes the floor of cw from that of w. It has LCP |w| with the row before, unless it is
// also the floor of cw's prefix.
func (t *kmerTable) extend(ctx context.Context, threads int, csa *csafile.CSA, length uint, progress job.Meter) error {
	shorter, err := mem.Alloc[kmerFloor](t.kmers(length))
	if err != nil {
		return err
	}
	defer mem.Free(shorter)
	copy(shorter, t.floors)
	return par.Ranges(ctx, threads, len(shorter), 1<<14, func(from, to int) {
		defer progress(uint64(to - from))
		var symbols [walk.Lanes]uint16
		var rows [walk.Lanes]uint64
		for code, symbol := range t.letters {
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

func (t *kmerTable) close() { mem.Free(t.floors) }

func codeBitsFor(letters []uint16) uint { return uint(bits.Len(uint(len(letters) - 1))) }

// allLetters returns the symbols but the marker.
func allLetters(csa *csafile.CSA) (symbols []uint16) {
	for symbol := uint16(1); int(symbol) < csa.BWT.Symbols(); symbol++ {
		symbols = append(symbols, symbol)
	}
	return symbols
}

// commonSymbols returns the fewest symbols, a power of two of them if the alphabet has
// that many, that hold nearly all of the runs.
func commonSymbols(csa *csafile.CSA) []uint16 {
	symbols := allLetters(csa)
	var total, held uint64
	for _, symbol := range symbols {
		total += csa.BWT.Blocks(symbol) - 1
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

// roll sets the k-mer of each lane to the one before it with a further symbol. The high half of a
// k-mer remembers symbols from outside the table, and makes it too large for one.
func (t *kmerTable) roll(kmers, before *[walk.Lanes]uint64, symbols *[walk.Lanes]uint16) {
	codes, shift := &t.codes, t.codeBits&63
	mask := uint64(len(t.floors)-2) * (outside + 1)
	for lane, symbol := range symbols {
		kmers[lane] = (before[lane]<<shift | codes[symbol%512]) & mask
	}
}

// index returns where the floor of a k-mer is.
func (t *kmerTable) index(kmer uint64) uint64 { return min(kmer, uint64(len(t.floors)-1)) }
