package pfp

import (
	"bytes"
	"errors"
	"math"

	"github.com/slcp/slcp/internal/sys/mem"
)

// A code is a letter at the first level, and a phrase of the level below at the others.
type code interface{ byte | uint32 }

const (
	maxPhrases = 1 << 30       // distinct ones in a level; they would fill about 250 GB
	maxPhrase  = math.MaxInt32 // codes in one
)

// A span is a phrase in a stretch of text, or the part of one that the stretch holds.
type span struct {
	lo, hi int32
	hash   uint32
	phrase int32 // its number, or one of the values below
}

const (
	unknown     = -1 - iota // a phrase that was not in the dictionary
	completing              // the last part of a phrase
	partial                 // any other part
	sequenceEnd             // no text: a sequence ends here
)

// A dictionary numbers distinct phrases in order of first use.
type dictionary[C code] struct {
	text    *array[C]   // the phrases end to end
	starts  *array[int] // of each phrase, and of the end
	known   table
	longest int // a phrase with more codes than this is long
	size    levelSize
}

func newDictionary[C code](books *ledger, longest int) (dictionary[C], error) {
	starts, err := allocate[int](books, 1)
	return dictionary[C]{text: newArray[C](books), starts: starts, known: newTable(books), longest: longest}, err
}

func (d *dictionary[C]) phrase(number int) []C {
	return d.text.items[d.starts.items[number]:d.starts.items[number+1]]
}

func same[C code](a, b []C) bool { return bytes.Equal(mem.Cast[byte](a), mem.Cast[byte](b)) }

// hashSpans hashes the spans that are whole phrases.
func hashSpans[C code](text []C, spans []span) {
	raw, size := mem.Cast[byte](text), codeBytes[C]()
	for i := range spans {
		if s := &spans[i]; s.phrase == unknown {
			s.hash = hashOf(raw[int(s.lo)*size : int(s.hi)*size])
		}
	}
}

// codeBytes returns the size of a code.
func codeBytes[C code]() int {
	if uint32(^C(0)) == math.MaxUint8 {
		return 1
	}
	return 4
}

// lookUpBatch is how many lookups wait for memory together.
const lookUpBatch = 128

// lookUp numbers nearly all the hashed spans that the dictionary holds, and changes nothing in it.
// A lookup is three dependent loads, so each is prefetched for a whole batch.
func (d *dictionary[C]) lookUp(text []C, spans []span) {
	if d.size.phrases == 0 {
		return
	}
	var ahead [2 * lookUpBatch]uint64
	var guesses [lookUpBatch]int32
	raw, stored, size := mem.Cast[byte](text), mem.Cast[byte](d.text.items), codeBytes[C]()
	starts := d.starts.items
	for len(spans) > 0 {
		some := spans[:min(len(spans), lookUpBatch)]
		spans = spans[len(some):]
		for i := range some {
			ahead[i] = d.known.home(some[i].hash)
		}
		mem.Prefetch(mem.Cast[uint64](d.known.slots.items), ahead[:len(some)])
		for i := range some {
			guesses[i] = max(d.known.guess(some[i].hash), 0)
			ahead[i] = uint64(guesses[i])
		}
		mem.Prefetch(mem.Cast[uint64](starts), ahead[:len(some)])
		for i, guess := range guesses[:len(some)] {
			ahead[2*i], ahead[2*i+1] = uint64(starts[guess]*size)/8, uint64(starts[guess+1]*size-1)/8
		}
		mem.Prefetch(mem.Cast[uint64](stored), ahead[:2*len(some)])
		for i, guess := range guesses[:len(some)] {
			s := &some[i]
			if s.phrase == unknown && bytes.Equal(raw[int(s.lo)*size:int(s.hi)*size], stored[starts[guess]*size:starts[guess+1]*size]) {
				s.phrase = guess
			}
		}
	}
}

// add returns the number of a phrase, which it stores if it is new.
func (d *dictionary[C]) add(phrase []C, hash uint32) (int32, error) {
	if number := d.known.find(hash, func(number int32) bool { return same(d.phrase(int(number)), phrase) }); number != unknown {
		return number, nil
	}
	if d.size.phrases == maxPhrases {
		return 0, errFull
	}
	if err := errors.Join(d.text.reserve(len(phrase)), d.starts.reserve(1), d.known.add(hash)); err != nil {
		return 0, err
	}
	d.text.items = append(d.text.items, phrase...)
	d.starts.items = append(d.starts.items, len(d.text.items))
	d.size.phrases++
	d.size.codes += len(phrase)
	if len(phrase) > d.longest {
		d.size.long += len(phrase) + 1
	}
	return int32(d.size.phrases - 1), nil
}

// finish goes back to an earlier size, and frees the table.
func (d *dictionary[C]) finish(size levelSize) {
	d.size, d.text.items, d.starts.items = size, d.text.items[:size.codes], d.starts.items[:size.phrases+1]
	d.known.slots.free()
}
