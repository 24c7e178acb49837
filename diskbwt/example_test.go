package diskbwt_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/slcp/slcp/diskbwt"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// Write the CSA of the BWT of GATTACA, and read the text backward by LF.
func Example() {
	dir, err := os.MkdirTemp("", "example")
	check(err)
	defer func() { _ = os.RemoveAll(dir) }()
	ctx, env := context.Background(), diskbwt.Env{Memory: 256 << 20}
	path := filepath.Join(dir, "csa")

	var codes []byte
	for _, letter := range []byte("ACTGA$TA") {
		code, _ := diskbwt.DNA.Code(letter) // the marker has none, and is listed by its offset
		codes = append(codes, code)
	}
	out, err := diskbwt.NewWriter(env, diskbwt.DNA, diskbwt.Geometry{})
	check(err)
	defer out.Close()
	check(out.BWT.PutBWT(0, 0, codes, []uint32{5}))
	check(out.CommitBWT(ctx, path))

	csa, err := diskbwt.Open(path)
	check(err)
	defer func() { check(csa.Close()) }()
	row, symbol := []uint64{0}, []uint16{0} // row 0 is the marker's
	for range csa.Symbols - 1 {
		csa.LF(row, symbol)
		fmt.Printf("%c", csa.Alphabet.Letter(byte(symbol[0]-1))) // symbol 0 is the marker
	}
	// Output: ACATTAG
}
