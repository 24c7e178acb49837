package pfp

import (
	"encoding/binary"
	"errors"
	"math/bits"
)

// A forest holds the nodes of a level, from the tries of its reversed phrases.
//
// A plain node is one run of the BWT, of the symbol before it in the text, and holds no anchor.
// Plain nodes that follow each other and occur equally often make an edge. Any other node is listed.
type forest struct {
	text   tape // the long phrases, and then the others by trie, so that those that end alike are neighbours
	long   int  // symbols of the long ones
	edges  *array[edge]
	listed *array[site]
	lists  *array[byte] // one for each listed node
	starts *array[int]  // of those

	longNodes *array[item] // the nodes in the long phrases, in order
}

func newForest(books *owner, width uint, long int) *forest {
	return &forest{
		text: newTape(books, width), long: long, edges: newArray[edge](books), listed: newArray[site](books),
		lists: newArray[byte](books), starts: newArray[int](books), longNodes: newArray[item](books),
	}
}

func (f *forest) free() {
	f.text.words.free()
	f.edges.free()
	f.listed.free()
	f.lists.free()
	f.starts.free()
	f.longNodes.free()
}

// An edge is the site of its first node, with the number of its nodes above their count.
type edge site

const (
	countBits = 16
	maxNodes  = maxDetail >> countBits
	// nextNode leads from the site of a node to that of the next in its edge.
	nextNode site = 1 << detailBits
)

func newEdge(position, nodes, count int) edge { return edge(siteOf(position, nodes<<countBits|count)) }

func (e edge) first() site { return site(e) &^ (maxNodes << countBits) }

func (e edge) nodes() int { return site(e).detail() >> countBits }

// nodeKey returns the first bits of the node at a position, and below them the symbol before it.
func nodeKey(text packed, position int) uint64 {
	return bits.RotateLeft64(text.from(position-1), int(text.width))
}

// A landing says that an anchor is one of the rows of a node.
type landing struct {
	offset       int // of the node, from the longest of its branch
	anchor, rank int
}

// addList adds a listed node. A list is varints: the numbers of anchors and of runs, the
// index and the rank of each anchor, and then each run as its length above its symbol.
func (f *forest) addList(position int, landings []landing, runs []run) error {
	start := len(f.lists.items)
	err := f.lists.reserve(binary.MaxVarintLen64 * (2 + 2*len(landings) + len(runs)))
	if err := errors.Join(err, f.listed.push(siteOf(position, 0)), f.starts.push(start)); err != nil {
		return err
	}
	list := binary.AppendUvarint(binary.AppendUvarint(f.lists.items, uint64(len(landings))), uint64(len(runs)))
	for _, l := range landings {
		list = binary.AppendUvarint(binary.AppendUvarint(list, uint64(l.anchor)), uint64(l.rank))
	}
	for _, r := range runs {
		list = binary.AppendUvarint(list, uint64(r.length)<<f.text.width|uint64(r.symbol))
	}
	f.lists.items = list
	return nil
}

// A list is that of one node, as it is read: first its anchors, and then its runs.
type list struct {
	data          []byte
	width         uint
	anchors, runs int
}

func (f *forest) list(index int) list {
	l := list{data: f.lists.items[f.starts.items[index]:], width: f.text.width}
	l.anchors = int(l.number())
	l.runs = int(l.number())
	return l
}

func (l *list) number() uint64 {
	value, size := binary.Uvarint(l.data)
	l.data = l.data[size:]
	return value
}

func (l *list) nextAnchor() (anchor, rank uint64) {
	anchor = l.number()
	return anchor, l.number()
}

func (l *list) nextRun() run {
	value := l.number()
	return run{uint32(value & (1<<l.width - 1)), uint32(value >> l.width)}
}

// measure counts the rows and the runs of a listed node.
func (f *forest) measure(index int) (rows, runs int) {
	l := f.list(index)
	for range l.anchors {
		l.nextAnchor()
	}
	for range l.runs {
		rows += int(l.nextRun().length)
	}
	return rows, l.runs
}

// graft moves the nodes of a worker's own forest, a grove, into this one. The grove
// has no copy of the long phrases, and counts its positions as if it had.
func (f *forest) graft(grove *forest) error {
	further := f.text.length - f.long
	if err := f.text.append(grove.text.packed(), 0, grove.text.length); err != nil {
		return err
	}
	return errors.Join(f.takeNodes(grove, further), grove.text.resize(0))
}

// takeNodes moves the nodes of a grove into this forest, where their phrases lie so many symbols further on.
func (f *forest) takeNodes(grove *forest, further int) error {
	edges, listed, lists := len(f.edges.items), len(f.listed.items), len(f.lists.items)
	err := errors.Join(
		f.edges.append(grove.edges.items), f.listed.append(grove.listed.items),
		f.lists.append(grove.lists.items), f.starts.append(grove.starts.items),
	)
	if err != nil {
		return err
	}
	moved := func(s site) site { return s + siteOf(further, 0)*site(oneIf(s.position() >= f.long)) }
	for i, e := range grove.edges.items {
		f.edges.items[edges+i] = edge(moved(site(e)))
	}
	for i, s := range grove.listed.items {
		f.listed.items[listed+i] = moved(s)
		f.starts.items[listed+i] += lists
	}
	return errors.Join(grove.edges.resize(0), grove.listed.resize(0), grove.lists.resize(0), grove.starts.resize(0))
}
