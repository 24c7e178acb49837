package index_test

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/naive"
	"github.com/slcp/slcp/pipeline"
)

func TestMEMs(t *testing.T) {
	c := naive.Pangenomes(1, 6000)[0]
	r, strands := rand.New(rand.NewPCG(1, 1)), naive.BothStrands(c.Sequences)
	queries := [][]byte{naive.Mosaic(r, strands, 150, 50), {}, naive.Mosaic(r, strands, 70_000, 200)}
	folded := [][]byte{bytes.ToLower(queries[0]), nil, bytes.ReplaceAll(queries[2], []byte("N"), []byte("R"))}
	// In this budget, the places of a part do not fit its worker's room.
	x := indextest.Open(t, indextest.Build(t, c, pipeline.Options{BothStrands: true}), index.Options{Memory: 30 << 20})
	o, got := index.MEMOptions{MinLength: 3, MinCount: 2, Positions: 20}, make([][]naive.SMEM, len(queries))
	for m, err := range x.MEMs(t.Context(), o, folded...) {
		if err != nil || len(m.Places) != min(int(m.Count), o.Positions) {
			t.Fatal(m, err)
		}
		got[m.Query] = append(got[m.Query], naive.SMEM{From: int(m.From), To: int(m.To), Count: int(m.Count)})
		both := naive.BothStrands([][]byte{queries[m.Query][m.From:m.To]})
		for _, p := range m.Places {
			if there := c.Sequences[p.Record][p.From:p.To]; !p.Reverse && !bytes.Equal(there, both[0]) || p.Reverse && !bytes.Equal(there, both[1]) {
				t.Fatalf("%v holds %s, want %s", p, there, both[0])
			}
		}
	}
	for i, query := range queries {
		if want := naive.NewMatcher(strands).SMEMs(query, o.MinLength, o.MinCount); !slices.Equal(got[i], want) {
			t.Errorf("query %d has %d matches, which differ from the %d wanted", i, len(got[i]), len(want))
		}
	}
	for m, err := range x.MEMs(t.Context(), o, folded...) {
		if err != nil || int(m.To) != got[0][0].To {
			t.Error(m, err)
		}
		break // the search must end with the loop
	}
}

func TestMEMsRefuses(t *testing.T) {
	c := naive.Pangenomes(1, 500)[0]
	one := indextest.Open(t, indextest.Build(t, c, pipeline.Options{}), index.Options{})
	both := indextest.Open(t, indextest.Build(t, c, pipeline.Options{BothStrands: true}), index.Options{})
	for _, test := range []struct {
		x           *index.Index
		o           index.MEMOptions
		query, want string
	}{
		{one, index.MEMOptions{}, "ACGT", "--both-strands"},
		{both, index.MEMOptions{Positions: -1}, "ACGT", "negative"},
		{both, index.MEMOptions{}, "AC-GT", "query 0 has '-' at offset 2"},
	} {
		var last error
		for _, last = range test.x.MEMs(t.Context(), test.o, []byte(test.query)) {
		}
		if last == nil || !strings.Contains(last.Error(), test.want) {
			t.Errorf("got %v, want %s", last, test.want)
		}
	}
}
