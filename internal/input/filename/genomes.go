package filename

import (
	"hash/maphash"
	"regexp"
	"strings"
)

// Key stands for a path or a name where millions are kept. Two of those share one with a chance of 2^-128.
type Key [2]uint64

var seeds = [2]maphash.Seed{maphash.MakeSeed(), maphash.MakeSeed()}

// KeyOf returns the key of a value, which holds only in this process.
func KeyOf[T comparable](value T) Key {
	return Key{maphash.Comparable(seeds[0], value), maphash.Comparable(seeds[1], value)}
}

// Taken is a file that is read.
type Taken struct {
	Number  int32 // the caller's
	Rank    Rank
	IsWhole bool
}

// Genomes keeps the files that are read, by their groups.
type Genomes map[Key]Taken

// Add notes that a file is read.
func (g Genomes) Add(number int32, f Form) {
	for _, group := range f.joins {
		key := KeyOf(group)
		if _, ok := g[key]; !ok {
			g[key] = Taken{number, f.Rank, f.IsWhole}
		}
	}
}

// Rival returns a file that is read and is another form of the same genome.
func (g Genomes) Rival(f Form) (Taken, bool) {
	for _, group := range f.meets {
		if t, ok := g[KeyOf(group)]; ok {
			return t, true
		}
	}
	return Taken{}, false
}

// assembled is an accession in a path: a letter that tells GenBank's copy from RefSeq's, and a number that they share.
var assembled = regexp.MustCompile(`\bGC([AF])_(\d{9})\.\d`)

// Twins finds files that are named as GenBank's and RefSeq's copies of one assembly. It keeps the callers' numbers.
type Twins map[[10]byte]int32

// Add returns the number of an earlier file that is this one's twin.
func (t Twins) Add(number int32, file string) (twin int32, found bool) {
	if !strings.Contains(file, "GC") {
		return 0, false
	}
	match := assembled.FindStringSubmatch(file)
	if match == nil {
		return 0, false
	}
	key := [10]byte([]byte(match[1] + match[2]))
	t[key] = number
	key[0] = 'A' + 'F' - key[0] // the other of the two
	twin, found = t[key]
	return twin, found
}
