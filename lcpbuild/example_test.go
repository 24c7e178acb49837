package lcpbuild_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/slcp/slcp/diskbwt"
	"github.com/slcp/slcp/lcpbuild"
	"github.com/slcp/slcp/stages"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// Sort two chunks, merge their CSAs, and build the PLCP array of AGG$AGC$ from the mapped result.
func Example() {
	dir, err := os.MkdirTemp("", "example")
	check(err)
	defer func() { _ = os.RemoveAll(dir) }()
	ctx, env := context.Background(), diskbwt.Env{Memory: 256 << 20}
	path := func(name string) string { return filepath.Join(dir, name) }

	check(stages.SortSequences(ctx, env, [][]byte{[]byte("AGG")}, diskbwt.DNA, path("first")))
	check(stages.SortSequences(ctx, env, [][]byte{[]byte("AGC")}, diskbwt.DNA, path("second")))
	check(stages.Merge(ctx, env, path("first"), path("second"), path("both")))

	csa, err := diskbwt.Open(path("both"))
	check(err)
	defer func() { check(csa.Close()) }()
	options := lcpbuild.Options{Paths: map[lcpbuild.Kind]string{"plcp": path("plcp")}}
	stats, err := lcpbuild.Build(ctx, env, csa, options, path("log"))
	check(err)

	plcp := make([]uint64, csa.Symbols)
	check(lcpbuild.ReadPLCP(csa, path("plcp"), 0, plcp))
	fmt.Println(plcp, "at most", stats.Max)
	// Output: [2 1 0 0 0 1 0 0] at most 2
}
