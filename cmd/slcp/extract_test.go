package main

import (
	"bytes"
	"os/exec"
	"testing"

	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/naive"
	"github.com/slcp/slcp/pipeline"
)

func TestReverseComplementOfALongRecord(t *testing.T) {
	unit := naive.Named(t, "random", 1001).Sequences[0]
	c := naive.Collection{Alphabet: alphabet.DNA, Sequences: [][]byte{unit, {}, bytes.Repeat(unit, 2000), unit[:9]}}
	dir := indextest.BuildIn(indextest.Context(t, job.Standard), t, c, pipeline.Options{LCP: []string{"none"}})
	var want []byte
	for i, sequence := range naive.BothStrands(c.Sequences) {
		if i%2 == 1 {
			want = append(append(want, sequence...), '\n')
		}
	}
	got, err := exec.Command("slcp", "extract", dir, "--reverse-complement", "--format", "lines").Output()
	if err != nil || !bytes.Equal(got, want) {
		t.Errorf("%d bytes that differ from the %d wanted: %v", len(got), len(want), err)
	}
}
