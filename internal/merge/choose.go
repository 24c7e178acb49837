package merge

import (
	"context"

	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/csa/rank"
)

// A way is one of those to rank, which doc.go lists.
type way string

const (
	byGaps    way = "gaps"
	byCorners way = "corners" // by moves if those fit, and otherwise by fences
	byMarks   way = "marks"
	byRows    way = "rows"
)

// A choice is how a merge is done.
type choice struct {
	way   way
	swaps bool // the larger CSA is the one that is ranked
	text  bool // that one is read from its packed text
}

// noText is the size of a packed text that is not there.
const noText = -1

// choose returns the quickest that fits, given the sizes of the packed texts. It changes nothing.
func (m *merger) choose(smallText, largeText int64) choice {
	const mostLarger = 1.5 // beyond which reading the CSA of small takes less time than the text of large
	swapped := *m
	swapped.swap()
	repeats := m.small.Symbols > symbolsPerRun*(m.a.Runs+m.b.Runs)
	switch {
	case smallText != noText && m.gapsFit(smallText):
		return choice{way: byGaps, text: true}
	case largeText != noText && float64(m.large.Symbols) <= mostLarger*float64(m.small.Symbols) && swapped.gapsFit(largeText):
		return choice{way: byGaps, text: true, swaps: true}
	case m.gapsFitWithoutText():
		return choice{way: byGaps}
	case repeats && m.movesFit():
		return choice{way: byCorners}
	case m.marksFit():
		return choice{way: byMarks}
	case repeats:
		return choice{way: byCorners}
	}
	return choice{way: byRows}
}

// prepare looks which packed texts there are, chooses, and makes the merger ready for the way that it returns.
func (m *merger) prepare(ctx context.Context) way {
	text, size := m.openText(ctx, m.small)
	otherText, otherSize := m.openText(ctx, m.large)
	c := m.choose(size, otherSize)
	if c.swaps {
		m.swap()
		text, otherText = otherText, text
	}
	otherText.Close()
	if c.text {
		m.text = text
	} else {
		text.Close()
	}
	return c.way
}

// openText returns the packed text that a sort has left beside a CSA, or nil.
func (m *merger) openText(ctx context.Context, csa *csafile.CSA) (text *rank.Text, size int64) {
	text, err := rank.OpenText(ctx, m.env.Threads, csa.File, csa.Text)
	if err != nil {
		return nil, noText // the CSA gives the same
	}
	return text, text.File.Size()
}

func (m *merger) ranking(w way) ranking {
	return map[way]ranking{byGaps: m.rankGaps, byCorners: m.rankCorners, byMarks: m.rankMarks, byRows: m.rankRows}[w]
}
