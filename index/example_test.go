package index_test

import (
	"context"
	"fmt"
	"log"

	"github.com/slcp/slcp/index"
)

func Example() {
	x, err := index.Open("testdata/v1", index.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = x.Close() }()

	for place, err := range x.Locate(context.Background(), []byte("GATTACAGATTACA")) {
		if err != nil {
			fmt.Println(err)
			return
		}
		fmt.Println("record", place.Record, "from", place.From, "to", place.To)
	}
	// Output:
	// record 0 from 0 to 14
	// record 0 from 7 to 21
}

func ExampleIndex_Batch() {
	x, err := index.Open("testdata/v1", index.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = x.Close() }()

	// Text positions become rows, and the rows their LCP values.
	values := []uint64{0, 1, 7}
	if err = x.Batch(index.ISA, values, values); err == nil {
		err = x.Batch(index.LCP, values, values)
	}
	fmt.Println(values, err)
	// Output: [14 13 7] <nil>
}

func ExampleIndex_Range() {
	x, err := index.Open("testdata/v1", index.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = x.Close() }()

	for letter, err := range x.Range(context.Background(), index.Text, 0, 7) {
		if err != nil {
			fmt.Println(err)
			return
		}
		fmt.Printf("%c", letter)
	}
	// Output: GATTACA
}
