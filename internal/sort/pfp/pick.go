package pfp

import (
	"github.com/slcp/slcp/internal/codec/bitpack"
	"github.com/slcp/slcp/internal/sys/machine"
)

// A keyRange is the keys from the first to so many further. Their top halves decide whether they are in it.
type keyRange struct{ first, further uint64 }

func (r keyRange) holds(key uint64) bool { return key-r.first <= r.further }

// pickLanes is how many nodes the kernel tests at once, and so may write past the last.
const pickLanes = 8

// A picker finds the short nodes whose keys are in a range. Each batch has it look at all of them.
type picker struct {
	text  packed
	long  int
	keys  keyRange
	found [dealSize + maxNodes + pickLanes]site
}

// pick lists the nodes of the first edges, until it has dealSize. It counts both.
func (p *picker) pick(edges []edge) (count, taken int) {
	// The kernel takes the top halves of all its keys from one word.
	if machine.AVX2 && pickLanes*p.text.width <= 32 {
		return pickAVX2(p, edges)
	}
	return pickGo(p, edges)
}

// pickGo is the twin of pickAVX2.
func pickGo(p *picker, edges []edge) (count, taken int) {
	text, keys := p.text, p.keys
	for ; taken < len(edges) && count < dealSize; taken++ {
		node := edges[taken].first()
		if node.position() < p.long {
			continue
		}
		bit := text.bitOf(node.position())
		for range edges[taken].nodes() {
			// The node is written in any case and kept only if it belongs, which spares a branch.
			p.found[count] = node
			count += oneIf(keys.holds(bitpack.At(text.words, bit)))
			node, bit = node+nextNode, bit+text.width
		}
	}
	return count, taken
}

// lanesOf lists, for the kernel, the bits that are set in each mask.
var lanesOf = func() (lanes [1 << pickLanes][pickLanes]uint8) {
	for mask := range lanes {
		list := lanes[mask][:0]
		for lane := range uint8(pickLanes) {
			if mask>>lane&1 != 0 {
				list = append(list, lane)
			}
		}
	}
	return lanes
}()
