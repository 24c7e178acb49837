package pfp

// size is what the memory of a parse depends on.
type size struct {
	sequences, symbols, anchors int
	levels                      [levels]levelSize
}

// A levelSize measures a dictionary.
type levelSize struct {
	phrases int
	spelled int // symbols in the phrases
	stored  int // the same, less the triggers that they share

	longPhrases, long     int // and the symbols in those
	homopolymers, surplus int // and their symbols beyond longestPlainRun
}

// squeezed bounds the size once the text's homopolymers are shortened. Each keeps at most two symbols for each of them.
func (s *size) squeezed() *size {
	const many = 1 << 24 // whose square is more than any surplus
	short := *s
	text := &short.levels[0]
	count := min(text.homopolymers, many)
	removed := max(text.surplus-2*count*count, 0)
	text.long -= removed
	text.spelled -= removed
	text.homopolymers, text.surplus = 0, 0
	return &short
}

// Memory estimates the least Source.Memory in which Read takes a whole collection of
// genomes. Symbols counts the markers too. The dictionary has about 1.5 letters for
// each symbol of text that is like no earlier one, and 105 for each new point mutation.
func Memory(symbols, sequences, dictionary int64) int64 {
	const anchorShift, windowShift, sigma = 12, 20, 5
	s := size{sequences: int(sequences), symbols: int(symbols), anchors: int(symbols>>anchorShift + sequences)}
	letters := int(dictionary)
	s.levels[0] = levelSize{phrases: letters / 56, spelled: letters, stored: letters * 5 / 6, long: letters / 100}
	parsed := int(symbols) / spacing
	for i := 1; i < levels; i++ {
		// A new phrase makes at most about one above it, which has 13 symbols.
		spelled := min(parsed+parsed/8, 13*s.levels[i-1].phrases*2/3) + s.sequences
		s.levels[i] = levelSize{phrases: spelled / 11, spelled: spelled, stored: spelled}
		parsed /= upperSpacing
	}
	return s.memory(sigma, windowShift)
}

// Bytes for each thing.
const (
	tableBytes    = 14 // phrase, while reading
	oldTableBytes = 14 // more, while that table grows
	orderBytes    = 20 // phrase, while they are sorted
	memberBytes   = 96 // phrase of the largest trie, which is that of the sequences' ends if they are many
	longBytes     = 28 // symbol of the long phrases, while they are sorted
)

// mostBatches is about as many as the nodes are sorted in when memory is short.
const mostBatches = 16

// memory estimates the peak of all steps. The numbers of runs and of forks are those
// that bacterial, viral and simulated collections gave, with some to spare.
func (s *size) memory(sigma int, windowShift uint) int64 {
	s = s.squeezed()
	unordered, tables, phrasesAbove := 16*s.anchors+8*s.sequences, 0, 0
	for i, l := range s.levels {
		width := phraseWidth
		if i == 0 {
			width = s.width(0, sigma)
		}
		unordered, tables = unordered+s.dictionaryBytes(i, width), tables+tableBytes*l.phrases
		phrasesAbove += l.phrases
	}
	peak := unordered + max(tables+oldTableBytes*s.levels[0].phrases, orderBytes*s.levels[0].phrases)
	waiting := 0 // the dictionaries of the levels below
	for i, l := range s.levels {
		phrasesAbove -= l.phrases
		width := s.width(i, sigma)
		dictionary := s.dictionaryBytes(i, width)
		above := 8 * (l.phrases + 2*phrasesAbove + s.sequences)
		listed := min(l.phrases*3/5, phrasesAbove+s.sequences) + min(s.anchors, l.spelled/2)
		lists := 2*listed + 5*s.anchors + (width/7+1)*(3*phrasesAbove+s.sequences+s.anchors)
		forest := l.spelled*width/8 + 8*(l.phrases+listed) + 16*listed + lists
		output := 8*3*min(s.symbols, 1<<windowShift, 2*l.spelled) + int(callerBytes(s.sequences, s.anchors))
		if i > 0 {
			output = 8 * (s.levels[i-1].phrases + 2*(phrasesAbove+l.phrases) + s.sequences + s.anchors)
		}
		nodes := l.spelled - l.phrases
		if i == 0 {
			nodes = max(l.spelled-w*l.phrases, l.spelled/4)
		}
		peak = max(peak,
			unordered+l.stored*width/8+4*l.phrases,                                          // renumber
			waiting+dictionary+above+forest+24*s.anchors+memberBytes*s.sequences,            // plant
			waiting+forest+longBytes*l.long,                                                 // listLong
			waiting+forest+output+24*l.long+8*nodeWords*nodes/mostBatches+l.spelled/8+1<<14, // sort
		)
		waiting += dictionary
	}
	return int64(peak) + min(int64(peak)/4, 10*hugePage)
}

// width returns the bits of a symbol of a level that is in order.
func (s *size) width(level, sigma int) int {
	if level == 0 {
		return int(widthFor(sigma))
	}
	return int(widthFor(s.levels[level-1].phrases))
}

// dictionaryBytes counts a level's offsets of anchors too.
func (s *size) dictionaryBytes(level, width int) int {
	l := s.levels[level]
	return l.stored*width/8 + 8*l.phrases + 24*l.longPhrases + 4*s.anchors
}
