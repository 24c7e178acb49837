package stages_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/slcp/slcp/diskbwt"
	"github.com/slcp/slcp/stages"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// Sort a chunk, sample its suffix array, and look up every row.
func Example() {
	dir, err := os.MkdirTemp("", "example")
	check(err)
	defer func() { _ = os.RemoveAll(dir) }()
	ctx, env := context.Background(), diskbwt.Env{Memory: 256 << 20}
	csaPath, samplesPath := filepath.Join(dir, "csa"), filepath.Join(dir, "samples")

	check(stages.SortSequences(ctx, env, [][]byte{[]byte("GATTACA")}, diskbwt.DNA, csaPath))
	check(stages.Sample{CSA: csaPath, Rate: 4, Log: filepath.Join(dir, "log")}.Build(ctx, env, samplesPath))

	csa, err := diskbwt.Open(csaPath)
	check(err)
	defer func() { check(csa.Close()) }()
	samples, err := diskbwt.OpenSamples(samplesPath, csa)
	check(err)
	defer func() { check(samples.Table.Close()) }()
	rows := []uint64{0, 1, 2, 3, 4, 5, 6, 7}
	samples.SA(nil, rows)
	fmt.Println(rows)
	// Output: [7 6 4 1 5 0 3 2]
}
