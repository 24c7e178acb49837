package main

import (
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestColumn(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for i := range uint64(1e4) {
		for _, value := range []uint64{i, i * 1e4, i*1e4 + 9999, i * 1e8, r.Uint64() >> r.IntN(64)} {
			if got, want := string(column([]byte("a"), value)), "a\t"+strconv.FormatUint(value, 10); got != want {
				t.Fatalf("got %q, want %q", got, want)
			}
		}
	}
}
