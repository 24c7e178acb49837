// Package weight is the one table by which progress is divided. Each phase of a stage counts its own work,
// and a weight says roughly how long that takes beside the others. No result or choice depends on one.
package weight

// A Share is a part of a stage, in hundredths.
type Share uint64

// Of returns that part of so many units.
func (s Share) Of(units uint64) uint64 { return units * uint64(s) / 100 }

// The sort of a chunk.
const (
	WritingCSA Share = 8 // the others divide the rest

	LMS    Share = 75 // sorting those suffixes, in an induced sort
	Induce Share = 22

	Novelty Share = 2  // sampling the text, which is taken back afterwards
	Reading Share = 50 // in a parse; its levels divide the rest
)

// The levels of a parse. A step counts the symbols in the phrases, times its own weight and theirs.
const (
	OrderStep = 10
	PlantStep = 16
	CountStep = 5
	DealStep  = 21
	SortStep  = 40
	WriteStep = 8
	AllSteps  = OrderStep + PlantStep + CountStep + DealStep + SortStep + WriteStep

	TextSymbol  = 1
	UpperSymbol = 4
	LongSymbol  = 4 // more, for its induced sort
)

// A merge. It counts the symbols of the smaller CSA, and the bytes of both.
const (
	RankedSymbol   = 8
	GatheredSymbol = 1
	RewrittenByte  = 1

	BesideSearch Share = 6  // each job of a ranking that comes before or after its search
	CopyToLines  Share = 12 // before a ranking that ends in marks
	Commit       Share = 33 // of the rewriting
)

// The ladder. Every level has the middle three.
const (
	Bands    = 1
	Push     = 12
	Load     = 2
	Put      = 1
	TopWalk  = 8
	TopWrite = 2
)

// What a scan does before it walks.
const (
	Table Share = 12 // in a scan by lines
	Aids  Share = 4  // in a scan by Ψ
)
