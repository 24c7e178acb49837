package pfp

// size is what the memory of a parse depends on.
type size struct {
	sequences, symbols, anchors int
	levels                      [1 + upperLevels]levelSize
}

// A levelSize measures a dictionary.
type levelSize struct {
	phrases, codes int
	long           int // codes in the long phrases, with a marker after each
}

// Memory estimates the least Source.Memory in which Read takes a whole collection of
// genomes. Symbols counts the markers too. The dictionary has about 1.5 letters for
// each symbol of text that is like no earlier one, and 105 for each new point mutation.
func Memory(symbols, sequences, dictionary int64) int64 {
	const anchorShift, windowShift = 12, 20
	s := size{sequences: int(sequences), symbols: int(symbols), anchors: int(symbols>>anchorShift + sequences)}
	s.levels[0] = levelSize{phrases: int(dictionary) / 56, codes: int(dictionary), long: int(dictionary) / 100}
	parsed := int(symbols) / spacing
	for i := range upperLevels {
		// A new phrase makes at most about one above it, which has 13 codes.
		codes := min(parsed+parsed/8, 13*s.levels[i].phrases*2/3) + s.sequences
		s.levels[i+1] = levelSize{phrases: codes / 11, codes: codes}
		parsed /= upperSpacing
	}
	return s.memory(windowShift)
}

// memory estimates the peak of the steps after reading. The numbers of runs and of edges
// are those that bacterial, viral and simulated collections gave, with some to spare.
func (s *size) memory(windowShift uint) int64 {
	var dictionaries [1 + upperLevels]int // each with its offsets of anchors
	all, phrasesAbove := 0, 0
	for i, l := range s.levels {
		dictionaries[i] = l.codes*bytesOfCode(i) + 8*l.phrases + 4*s.anchors
		all, phrasesAbove = all+dictionaries[i], phrasesAbove+l.phrases
	}
	peak, unsorted := 0, 0 // the dictionaries of the levels below wait
	for i, l := range s.levels {
		phrasesAbove -= l.phrases
		text := l.codes * bytesOfCode(i)
		runsAbove := l.phrases + 2*phrasesAbove + s.sequences
		edges := l.phrases + min(l.phrases*3/5, phrasesAbove+s.sequences) + min(s.anchors, l.codes/2)
		forest := unsorted + text + 24*edges + 8*(3*phrasesAbove+s.sequences) + 16*s.anchors
		output := 8*3*min(s.symbols, 1<<windowShift, 2*l.codes) + int(callerBytes(s.sequences, s.anchors))
		if i > 0 {
			output = 8 * (2*s.levels[i-1].phrases + 2*(phrasesAbove+l.phrases))
		}
		peak = max(peak,
			all+8*(s.anchors+s.sequences)+text+24*l.phrases,                              // order
			forest+12*l.phrases+8*runsAbove+32*s.anchors+64*s.sequences,                  // plant
			forest+8*l.phrases+longBytes*l.long,                                          // sortLong
			forest+8*edges+12*l.long+output+24*(l.codes*2/3)/mostBatches+l.codes/4+1<<14, // sort
		)
		unsorted += dictionaries[i]
	}
	return int64(peak) + min(int64(peak)/4, 10*hugePage)
}

// longBytes is what sorting the long phrases takes for each of their codes.
const longBytes = 20

// mostBatches is about as many as the nodes are sorted in when memory is short.
const mostBatches = 16

func bytesOfCode(level int) int {
	if level == 0 {
		return codeBytes[byte]()
	}
	return codeBytes[uint32]()
}
