package tree_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/slcp/slcp/internal/csa/ladder"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/query/tree"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/naive"
	"github.com/slcp/slcp/pipeline"
)

// trial is a collection with both its trees.
type trial struct {
	*testing.T
	name    string
	r       *rand.Rand
	letters alphabet.Alphabet
	tree    *tree.Tree
	want    *plainTree
}

func TestEveryTinyCollection(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for chunk := range naive.TinyChunks(2, 5) {
		c := naive.Collection{Name: fmt.Sprint(chunk.Sequences), Alphabet: alphabet.DNA}
		for _, codes := range chunk.Sequences {
			letters := make([]byte, len(codes))
			for i, code := range codes {
				letters[i] = "AC"[code]
			}
			c.Sequences = append(c.Sequences, letters)
		}
		if slices.ContainsFunc(c.Sequences, func(s []byte) bool { return len(s) > 0 }) {
			tryShapes(t, r, c, []string{"plcp"}, 3)
		}
	}
}

func TestAwkwardCollections(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	haplotypes := naive.Collection{Name: "haplotypes", Alphabet: alphabet.DNA, Sequences: naive.Haplotypes(2, 12, 150)}
	for _, c := range slices.Concat(naive.Collections(2, 700), naive.Pangenomes(2, 2000), []naive.Collection{haplotypes}) {
		tryShapes(t, r, c, indextest.AllKinds, 8)
	}
}

func TestExactRepeats(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for seed := range uint64(8) {
		tryShapes(t, r, naive.ExactRepeats(seed, 2500), []string{"plcp"}, 3)
	}
}

// tryShapes checks a collection first without a ladder, and then with ones whose bands have a few rows.
// The LCP kind varies, and so does how soon a corridor is given up.
func tryShapes(t *testing.T, r *rand.Rand, c naive.Collection, kinds []string, rounds int) {
	x, err := store.Open(indextest.Build(t, c, pipeline.Options{LCP: kinds, Ladder: "no", SARate: 1 + r.IntN(40), LCPRate: 1 + r.IntN(8)}))
	tr := trial{T: t, r: r, letters: c.Alphabet, want: newPlainTree(naive.Sort(c.Alphabet, c.Sequences))}
	tr.must(err)
	defer func() { tr.must(x.Close()) }()
	env := job.Env{FS: indextest.Unsynced{}, Dir: x.Dir(), Memory: 1 << 28, Threads: 1}
	for round := range rounds {
		shape := ladder.Shape{BandShift: r.Uint64N(7), Context: 1 + r.Uint64N(6), Ratio: 2 + r.Uint64N(3), Levels: 1 + r.Uint64N(4)}
		if round > 0 {
			path := filepath.Join(env.Dir, fmt.Sprint("ladder", round))
			tr.must(ladder.Build(t.Context(), env, x.UnderLadder(), shape, path, ""))
			x.Ladder, err = ladder.Open(path, x.UnderLadder())
			tr.must(err)
			x.Mapped[store.Kind(path)] = x.Ladder.File()
		}
		source, err := arrays.New(x, store.Kind(kinds[r.IntN(len(kinds))]))
		tr.must(err)
		tr.tree, err = tree.New(source, env)
		tr.must(err)
		if r.IntN(2) == 0 {
			tr.tree.SetLimits(r.Uint64N(12), 1+r.IntN(12))
		}
		tr.name = fmt.Sprint(c.Name, " in round ", round, shape)
		tr.run()
		tr.checkMinima()
		tr.checkFinder()
	}
}

func (t trial) must(err error) {
	t.Helper()
	if err != nil {
		t.Fatalf("%s: %v", t.name, err)
	}
}

// run checks every node of a small tree, and some of a larger one.
func (t trial) run() {
	const most = 60
	nodes, n := t.want.nodes, uint64(len(t.want.SA))
	for _, i := range t.r.Perm(len(nodes))[:min(len(nodes), most)] {
		v := nodes[i]
		t.checkNode(v)
		t.checkChildren(v)
		// Ranges that nearly are nodes are the hardest to tell.
		from := v.rows.From - min(t.r.Uint64N(2), v.rows.From)
		t.checkRange(tree.Node{From: from, To: min(max(v.rows.To+1-t.r.Uint64N(3), from+1), n)})
	}
}

func (t trial) checkNode(v *plainNode) {
	if depth, err := t.tree.Depth(v.rows); err != nil || depth != v.depth {
		t.Fatalf("%s: %v has depth %d (%v), want %d", t.name, v.rows, depth, err, v.depth)
	}
	expect := func(what string, want *plainNode) func(tree.Node, error) {
		return func(got tree.Node, err error) {
			if err != nil || got != want.rows {
				t.Fatalf("%s: the %s of %v is %v (%v), want %v", t.name, what, v.rows, got, err, want.rows)
			}
		}
	}
	expect("parent", v.parent)(t.tree.Parent(v.rows))
	expect("suffix link", t.want.link(v))(t.tree.SuffixLink(v.rows))
	above := v.parent.parent.parent.rows
	near := t.want.leaf(above.From + t.r.Uint64N(above.To-above.From))
	for _, other := range []*plainNode{near, near.parent, t.want.nodes[t.r.IntN(len(t.want.nodes))]} {
		expect(fmt.Sprint("LCA with ", other.rows), v.lca(other))(t.tree.LCA(v.rows, other.rows))
	}
}

func (t trial) checkChildren(v *plainNode) {
	leavesEnd, ends, err := t.tree.Children(v.rows)
	wantLeavesEnd, wantEnds := v.rows.From, []uint64(nil)
	symbols := []uint16{1 + uint16(t.r.IntN(t.letters.Size()))}
	for _, child := range v.children {
		if child.symbol == 0 {
			wantLeavesEnd++
		} else {
			wantEnds, symbols = append(wantEnds, child.rows.To), append(symbols, child.symbol)
		}
	}
	if err != nil || leavesEnd != wantLeavesEnd || !slices.Equal(ends, wantEnds) {
		t.Fatalf("%s: the children of %v end at %d and %v (%v), want %d and %v", t.name, v.rows, leavesEnd, ends, err, wantLeavesEnd, wantEnds)
	}
	for _, symbol := range symbols {
		child, err := t.tree.Child(v.rows, t.letters.Letter(byte(symbol-1)))
		if child.From == child.To {
			child = tree.Node{}
		}
		if want := v.child(symbol); err != nil || child != want {
			t.Fatalf("%s: child %d of %v is %v (%v), want %v", t.name, symbol, v.rows, child, err, want)
		}
	}
}

// checkRange checks that every operation refuses rows if they are no node.
func (t trial) checkRange(rows tree.Node) {
	if t.want.byRows[rows] != nil {
		return
	}
	_, _, childrenErr := t.tree.Children(rows)
	for i, err := range []error{
		childrenErr, second(t.tree.Depth(rows)), second(t.tree.Parent(rows)), second(t.tree.Child(rows, 'A')), second(t.tree.SuffixLink(rows)),
		second(t.tree.LCA(rows, rows)), second(t.tree.LCA(t.want.nodes[0].rows, rows)),
	} {
		if !errors.Is(err, tree.NoNodeError(rows)) {
			t.Fatalf("%s: %v is no node, but call %d gives %v", t.name, rows, i, err)
		}
	}
}

func (t trial) checkMinima() {
	minima, err := t.tree.RunMinima()
	t.must(err)
	row := uint64(0)
	for _, got := range minima {
		want := tree.Minimum{Rows: tree.Node{From: row, To: got.Rows.To}, StartsRun: t.want.StartsRun(row), Least: t.want.LCP[row], At: row}
		for row++; row < got.Rows.To && !t.want.StartsRun(row); row++ {
			if t.want.LCP[row] <= want.Least {
				want.Least, want.At = t.want.LCP[row], row
			}
		}
		if want.Rows.To = row; got != want {
			t.Fatalf("%s: got %+v, want %+v", t.name, got, want)
		}
	}
	if row != uint64(len(t.want.LCP)) {
		t.Fatalf("%s: the runs end at row %d", t.name, row)
	}
}

// checkFinder tries rows of all lengths, most of them few.
func (t trial) checkFinder() {
	r, n := rand.New(rand.NewPCG(3, 4)), uint64(len(t.want.LCP))
	minima := make([]tree.Minimum, 200)
	for i := range minima {
		from := r.Uint64N(n)
		minima[i].Rows = tree.Node{From: from, To: min(from+1+r.Uint64N(1<<r.UintN(12)), n)}
	}
	t.must(t.tree.NewFinder().Find(minima))
	for _, got := range minima {
		values := t.want.LCP[got.Rows.From:got.Rows.To]
		least := slices.Min(values)
		if at := got.Rows.From + uint64(slices.Index(values, least)); got.Least != least || got.At != at {
			t.Fatalf("%s: got %+v, want %d at %d", t.name, got, least, at)
		}
	}
}

func second[T any](_ T, err error) error { return err }
