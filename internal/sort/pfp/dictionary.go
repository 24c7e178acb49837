package pfp

import (
	"bytes"
	"errors"
	"math"
	"slices"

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

// leadSpacing is how many spans share one lookup by hash, where the text follows the dictionary.
const leadSpacing = 8

// lookUp numbers nearly all the whole phrases among spans that the dictionary holds, and hashes
// the rest. It changes nothing in the dictionary.
//
// Phrases are numbered as they first came, so a copy of earlier text has consecutive numbers.
// Only every so manyth span is looked up by its hash. The others are compared with the phrases
// that follow, which lie in the next few cache lines, and are looked up if they differ.
func (d *dictionary[C]) lookUp(text []C, spans []span) {
	if d.size.phrases == 0 {
		hashSpans(text, spans)
		return
	}
	raw := mem.Cast[byte](text)
	f := follower{raw, mem.Cast[byte](d.text.items), d.starts.items, codeBytes[C]()}
	var room [leadSpacing * lookUpBatch]uint16
	for batch := range slices.Chunk(spans, len(room)) {
		places := room[:0]
		for i := 0; i < len(batch); i += leadSpacing {
			if batch[i].phrase == unknown {
				places = append(places, uint16(i))
			}
		}
		d.lookUpByHash(raw, batch, places, leadSpacing)
		for some := range slices.Chunk(f.follow(batch, room[:]), lookUpBatch) {
			d.lookUpByHash(raw, batch, some, 1)
		}
	}
}

// lookUpByHash looks up the spans at up to lookUpBatch places, and fetches so many phrases from each on.
// A lookup is three dependent loads, so each is prefetched for the whole batch.
func (d *dictionary[C]) lookUpByHash(raw []byte, spans []span, places []uint16, fetched int) {
	const lineWords = 8
	var (
		ahead   [(leadSpacing + 1) * lookUpBatch]uint64
		guesses [lookUpBatch]int32
	)
	stored, starts, size := mem.Cast[byte](d.text.items), d.starts.items, codeBytes[C]()
	for i, place := range places {
		s := &spans[place]
		s.hash = hashOf(raw[int(s.lo)*size : int(s.hi)*size])
		ahead[i] = d.known.home(s.hash)
	}
	mem.Prefetch(mem.Cast[uint64](d.known.slots.items), ahead[:len(places)])
	for i, place := range places {
		guesses[i] = max(d.known.guess(spans[place].hash), 0)
		ahead[2*i], ahead[2*i+1] = uint64(guesses[i]), uint64(int(guesses[i])+fetched)
	}
	mem.Prefetch(mem.Cast[uint64](starts), ahead[:2*len(places)])
	lines := fetched - fetched/4 + 1
	for i, guess := range guesses[:len(places)] {
		for line := range lines {
			ahead[i*lines+line] = uint64(starts[guess]*size/8 + line*lineWords)
		}
	}
	mem.Prefetch(mem.Cast[uint64](stored), ahead[:lines*len(places)])
	for i, place := range places {
		s, guess := &spans[place], guesses[i]
		if bytes.Equal(raw[int(s.lo)*size:int(s.hi)*size], stored[starts[guess]*size:starts[guess+1]*size]) {
			s.phrase = guess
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
