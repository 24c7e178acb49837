package merge_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/slcp/slcp/diskbwt"
	"github.com/slcp/slcp/merge"
	"github.com/slcp/slcp/stages"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func ExampleMerge() {
	dir, err := os.MkdirTemp("", "example")
	check(err)
	defer func() { _ = os.RemoveAll(dir) }()
	ctx, env := context.Background(), diskbwt.Env{Memory: 256 << 20}

	var csas []*diskbwt.CSA
	for _, sequence := range []string{"AGG", "AGC"} {
		path := filepath.Join(dir, sequence)
		check(stages.SortSequences(ctx, env, [][]byte{[]byte(sequence)}, diskbwt.DNA, path))
		csa, err := diskbwt.Open(path)
		check(err)
		defer func() { check(csa.Close()) }()
		csas = append(csas, csa)
	}
	check(merge.Merge(ctx, env, filepath.Join(dir, "both"), csas[0], csas[1]))

	both, err := diskbwt.Open(filepath.Join(dir, "both"))
	check(err)
	defer func() { check(both.Close()) }()
	fmt.Println(both.Sequences, "sequences,", both.Symbols, "symbols,", both.Runs, "runs")
	// Output: 2 sequences, 8 symbols, 6 runs
}
