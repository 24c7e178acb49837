// Package gen makes seeded DNA collections for benchmarks: typical ones, and
// ones that are known to be hard for suffix sorting or LCP construction.
// The same kind and size always give the same bytes.
package gen

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"math/rand/v2"
	"os"
	"slices"
)

// A Kind is a family of collections. Each is described in terms of a size.
type Kind string

// The kinds.
const (
	Random     Kind = "random"     // one uniformly random sequence of that size
	Repetitive Kind = "repetitive" // 100 related haplotypes, twice the size in all
	Identical  Kind = "identical"  // 100 copies of one genome, twice the size in all
	Gap        Kind = "gap"        // one sequence of Ns
	Tandem     Kind = "tandem"     // one sequence that repeats a satellite unit
	Gappy      Kind = "gappy"      // 1,000 related genomes that each have their own runs of N, twice the size in all
	Satellite  Kind = "satellite"  // 100 copies of a satellite array that differ in units and bases, twice the size in all
	Gaps       Kind = "gaps"       // 20 related genomes whose two long runs of N differ in length, twice the size in all
	Nested     Kind = "nested"     // 20 related genomes with an exact array of exact arrays, whose counts differ, twice the size in all
	DeBruijn   Kind = "debruijn"   // the de Bruijn sequence whose length is nearest to the size
	Reads      Kind = "reads"      // 150-base reads at 30-fold coverage, three times the size in all
)

// MinSize is the smallest size at which every kind has its stated shape.
const MinSize = 2000

const (
	bases        = "ACGT"
	genomes      = 100
	unitLength   = 171 // that of the human alpha satellite
	readLength   = 150
	mutationRate = 0.001
	errorRate    = 0.005
	lineWidth    = 80
)

// A generator yields sequences, each valid until the next is asked for.
type generator func(rng *rand.Rand, size int) iter.Seq[[]byte]

var generators = map[Kind]generator{
	Random: func(rng *rand.Rand, size int) iter.Seq[[]byte] {
		return copies(uniform(rng, size), 1)
	},
	Repetitive: haplotypes,
	Identical: func(rng *rand.Rand, size int) iter.Seq[[]byte] {
		return copies(uniform(rng, 2*size/genomes), genomes)
	},
	Gap: func(_ *rand.Rand, size int) iter.Seq[[]byte] {
		return copies(bytes.Repeat([]byte("N"), size), 1)
	},
	Tandem: func(rng *rand.Rand, size int) iter.Seq[[]byte] {
		return copies(bytes.Repeat(uniform(rng, unitLength), size/unitLength+1)[:size], 1)
	},
	DeBruijn: func(_ *rand.Rand, size int) iter.Seq[[]byte] {
		return copies(deBruijn(int(math.Round(math.Log2(float64(size))/2))), 1)
	},
	Reads:     reads,
	Gappy:     gappy,
	Gaps:      gaps,
	Nested:    nested,
	Satellite: satellites,
}

// Valid reports whether k is one of the kinds.
func (k Kind) Valid() bool { return generators[k] != nil }

// Write writes the collection of the given size as FASTA.
func (k Kind) Write(w io.Writer, size int) error {
	if !k.Valid() {
		return fmt.Errorf("no generated input is called %q", k)
	}
	if size < MinSize {
		return fmt.Errorf("size %d is too small: use %d or more", size, MinSize)
	}
	out := bufio.NewWriterSize(w, 1<<20)
	var record []byte
	number := 0
	for seq := range generators[k](rand.New(rand.NewPCG(2010, uint64(size))), size) {
		number++
		record = fmt.Appendf(record[:0], ">%s_%d\n", k, number)
		for line := range slices.Chunk(seq, lineWidth) {
			record = append(append(record, line...), '\n')
		}
		if _, err := out.Write(record); err != nil {
			return err
		}
	}
	return out.Flush()
}

// WriteFile is Write to a new file.
func (k Kind) WriteFile(path string, size int) error {
	f, err := os.Create(path)
	if err != nil {
		return err
	}
	return errors.Join(k.Write(f, size), f.Close())
}

func copies(seq []byte, count int) iter.Seq[[]byte] {
	return slices.Values(slices.Repeat([][]byte{seq}, count))
}

func uniform(rng *rand.Rand, length int) []byte {
	seq := make([]byte, length)
	for i := range seq {
		seq[i] = bases[rng.Uint32()%4]
	}
	return seq
}

// haplotypes derives each genome from a random earlier one, so that variants
// are shared along a tree as they are in a population.
func haplotypes(rng *rand.Rand, size int) iter.Seq[[]byte] {
	all := [][]byte{uniform(rng, 2*size/genomes)}
	for len(all) < genomes {
		all = append(all, mutate(nil, all[rng.IntN(len(all))], rng, mutationRate))
	}
	return slices.Values(all)
}

// gappy masks a twentieth of each genome, in runs of up to 500, as failed amplicons do.
func gappy(rng *rand.Rand, size int) iter.Seq[[]byte] {
	const count, longest = 10 * genomes, 500
	return func(yield func([]byte) bool) {
		ancestor := uniform(rng, 2*size/count)
		var genome []byte
		for range count {
			genome = mutate(genome[:0], ancestor, rng, mutationRate/4)
			for masked := 0; masked < len(genome)/20; {
				run := genome[rng.IntN(len(genome)):]
				masked += copy(run, bytes.Repeat([]byte("N"), 1+rng.IntN(longest)))
			}
			if !yield(genome) {
				return
			}
		}
	}
}

// flanked returns related genomes that each have two stretches of their own between three shared ones.
// A stretch is to have about a fiftieth of twice the size.
func flanked(rng *rand.Rand, size int, stretch func(length int) []byte) iter.Seq[[]byte] {
	const count = 20
	return func(yield func([]byte) bool) {
		length := 2 * size / count
		ancestor := uniform(rng, length/5)
		for range count {
			flanks := mutate(nil, ancestor, rng, mutationRate)
			first, second := len(flanks)/3, 2*len(flanks)/3
			if !yield(slices.Concat(flanks[:first], stretch(2*length/5), flanks[first:second], stretch(2*length/5), flanks[second:])) {
				return
			}
		}
	}
}

// about returns a number that is within a tenth of another.
func about(rng *rand.Rand, number int) int { return number - number/10 + rng.IntN(number/5+1) }

func gaps(rng *rand.Rand, size int) iter.Seq[[]byte] {
	return flanked(rng, size, func(length int) []byte { return bytes.Repeat([]byte("N"), about(rng, length)) })
}

// nested repeats a unit that is itself mostly an array of five letters.
func nested(rng *rand.Rand, size int) iter.Seq[[]byte] {
	unit := slices.Concat(bytes.Repeat([]byte("CATTC"), 300), uniform(rng, unitLength))
	return flanked(rng, size, func(length int) []byte { return bytes.Repeat(unit, length/len(unit)*2+1)[:about(rng, length)] })
}

// satellites makes an array of a higher-order repeat, whose twelve units differ by a fifth.
// Each copy derives from an earlier one, and gains or loses some repeats.
func satellites(rng *rand.Rand, size int) iter.Seq[[]byte] {
	var repeat []byte
	for unit := uniform(rng, unitLength); len(repeat) < 12*unitLength; {
		repeat = mutate(repeat, unit, rng, 0.1)
	}
	length := 2 * size / genomes
	all := [][]byte{mutate(nil, bytes.Repeat(repeat, length/len(repeat)+1)[:length], rng, mutationRate)}
	for len(all) < genomes {
		array := mutate(nil, all[rng.IntN(len(all))], rng, mutationRate/4)
		from := rng.IntN(len(array))
		to := min(from+len(repeat)*rng.IntN(length/len(repeat)/20+1), len(array))
		if rng.IntN(2) == 0 {
			array = slices.Delete(array, from, to)
		} else {
			array = slices.Concat(array[:to], array[from:])
		}
		all = append(all, array)
	}
	return slices.Values(all)
}

func reads(rng *rand.Rand, size int) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		genome := uniform(rng, size/10)
		const window = readLength + 20 // room for deletions
		var read []byte
		for range 3 * size / readLength {
			start := rng.IntN(len(genome) - window)
			read = mutate(read[:0], genome[start:start+window], rng, errorRate)
			if !yield(read[:min(len(read), readLength)]) {
				return
			}
		}
	}
}

// mutate appends src to dst with changes at the given rate a base: eight
// substitutions to each insertion and deletion.
func mutate(dst, src []byte, rng *rand.Rand, rate float64) []byte {
	for {
		same := int(rng.ExpFloat64() / rate)
		if same >= len(src) {
			return append(dst, src...)
		}
		dst = append(dst, src[:same]...)
		old := src[same]
		src = src[same+1:]
		switch rng.IntN(10) {
		case 0: // deletion
		case 1:
			dst = append(dst, old, bases[rng.IntN(4)])
		default:
			dst = append(dst, bases[(bytes.IndexByte([]byte(bases), old)+1+rng.IntN(3))%4])
		}
	}
}

// deBruijn returns a sequence in which every k-mer occurs once: the Lyndon
// words whose length divides k, in order, then the first k-1 bases again.
func deBruijn(k int) []byte {
	seq := make([]byte, 0, 1<<(2*k)+k)
	for word := []byte{0}; ; word[len(word)-1]++ {
		period := len(word)
		if k%period == 0 {
			for _, c := range word {
				seq = append(seq, bases[c])
			}
		}
		for len(word) < k {
			word = append(word, word[len(word)-period])
		}
		for len(word) > 0 && word[len(word)-1] == 3 {
			word = word[:len(word)-1]
		}
		if len(word) == 0 {
			return append(seq, seq[:k-1]...)
		}
	}
}
