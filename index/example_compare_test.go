package index_test

import (
	"context"
	"fmt"

	"github.com/slcp/slcp/index"
)

func ExampleIndex_Align() {
	x, done := openTwoGenomes()
	defer done()

	for found, err := range x.Align(context.Background(), index.AlignOptions{Seed: 8, MinCoverage: 40}, []byte("GATTACAGGCTCAACCGTTTC")) {
		if err != nil {
			fmt.Println(err)
			return
		}
		for _, c := range found.Copies {
			allele := &found.Alleles[c.Allele]
			fmt.Printf("%+v %s %s\n", c.Place, allele.AppendLetters(nil), allele.AppendCIGAR(nil, false))
		}
	}
	// Output:
	// {Record:0 From:0 To:21 Reverse:false} GATTACAGGCTCAACCGTATC 18=1X2=
	// {Record:1 From:0 To:10 Reverse:false} GATTACAGGC 10=
}

func ExampleIndex_Markers() {
	x, done := openTwoGenomes()
	defer done()

	summary, err := x.Markers(context.Background(), index.MarkerOptions{In: []uint64{0}, K: 5}, func(m index.GroupMarker) error {
		fmt.Printf("%+v %s\n", m.Place, m.Letters)
		return nil
	})
	fmt.Println(summary.Kmers, err)
	// Output:
	// {Record:0 From:6 To:15 Reverse:false} AGGCTCAAC
	// 5 <nil>
}
