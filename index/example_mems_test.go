package index_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/pipeline"
)

func ExampleIndex_MEMs() {
	ctx := context.Background()
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()

	genome := strings.NewReader(">chr1\nGATTACAGGCTTAACCGTATCGGA\n")
	if _, err := pipeline.Build(ctx, dir+"/x.slcp", []string{"-"}, pipeline.Options{BothStrands: true, Stdin: genome}); err != nil {
		fmt.Println(err)
		return
	}
	x, err := index.Open(dir+"/x.slcp", index.Options{})
	if err != nil {
		fmt.Println(err)
		return
	}
	defer func() { _ = x.Close() }()

	// The first read differs in one letter, and the second is from the other strand.
	reads := [][]byte{[]byte("GATTACAGGCATAACCGTATC"), []byte("TCCGATACGG")}
	for m, err := range x.MEMs(ctx, index.MEMOptions{MinLength: 8, Positions: 1}, reads...) {
		if err != nil {
			fmt.Println(err)
			return
		}
		fmt.Printf("read %d, %d to %d: %+v\n", m.Query, m.From, m.To, m.Places[0])
	}
	// Output:
	// read 0, 0 to 10: {Record:0 From:0 To:10 Reverse:false}
	// read 0, 11 to 21: {Record:0 From:11 To:21 Reverse:false}
	// read 1, 0 to 10: {Record:0 From:14 To:24 Reverse:true}
}
