package ingest

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/slcp/slcp/internal/codec/digest"
	"github.com/slcp/slcp/internal/disk/names"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/input/seqio"
	"github.com/slcp/slcp/internal/input/spool"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/vfs"
)

const anchorShift = 6

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// outcome is all that a job has told. As its Tracker it leaves out every seventh sequence.
type outcome struct {
	events    []string
	digest    digest.Digest
	names     []byte
	sequences map[uint64][]byte // but for those that were passed
}

func (o *outcome) Wanted(sequence uint64) bool { return sequence%7 != 3 }
func (o *outcome) Advance(int64, int64)        {}

func (o *outcome) Read(sequences, fingerprint uint64) error {
	o.events = append(o.events, fmt.Sprint(sequences, fingerprint))
	return nil
}

func (o *outcome) Finished(input seqio.Input, sequences, fingerprint uint64) error {
	o.events = append(o.events, fmt.Sprint(input.Label(), sequences, fingerprint))
	return nil
}

func run(t *testing.T, env job.Env, inputs []seqio.Input, bothStrands bool, log LogOptions) *outcome {
	o, path := &outcome{sequences: map[uint64][]byte{}}, filepath.Join(t.TempDir(), "names")
	queue := spool.New(env, 1<<20, 1+env.Threads/2)
	defer queue.Close()
	out, err := names.Create(env.FS, path)
	must(t, err)
	defer out.Abort()
	group, ctx := errgroup.WithContext(t.Context())
	group.Go(func() (err error) {
		o.digest, err = Job{
			Reader: seqio.NewReader(seqio.Options{Threads: env.Threads, Ahead: 4 << 20}), BothStrands: bothStrands, AnchorShift: anchorShift,
			Names: out, Spool: queue, Tracker: o, Log: log,
			Letters: func(input seqio.Input, hash uint64) { o.events = append(o.events, fmt.Sprint(input.Label(), hash)) },
		}.Run(ctx, inputs)
		return err
	})
	group.Go(func() error {
		for {
			e, more, err := queue.Front(ctx)
			if err != nil || !more {
				return err
			}
			codes := make([]byte, e.Length)
			_, err = queue.ReadAt(codes, 0)
			if passed, ok := errors.AsType[*spool.PassedError](err); err == nil {
				o.sequences[e.Number] = codes
			} else if !ok || passed.Sequence != e.Number || e.Number >= log.Done {
				return err
			}
			queue.Drop(1)
		}
	})
	must(t, group.Wait())
	must(t, out.Commit())
	o.names, err = os.ReadFile(path)
	must(t, err)
	return o
}

// collection returns three FASTA files, and their sequences as codes.
func collection(t *testing.T, random *rand.Rand, longest int, bothStrands bool) (inputs []seqio.Input, sequences [][]byte) {
	for file := range 3 {
		var text []byte
		for record := range 12 {
			codes := make([]byte, []int{0, 2 << anchorShift, random.IntN(200), random.IntN(longest)}[random.IntN(4)])
			other := make([]byte, len(codes))
			for i := range codes {
				codes[i] = byte(random.IntN(5))
				other[len(codes)-1-i] = []byte{3, 2, 1, 0, alphabet.N}[codes[i]]
			}
			if sequences = append(sequences, codes); bothStrands {
				sequences = append(sequences, other)
			}
			letters := slices.Clone(codes)
			alphabet.DNA.Decode(letters)
			text = fmt.Appendf(text, ">%d.%d\n%s\n", file, record, letters)
		}
		path := filepath.Join(t.TempDir(), "in.fa")
		must(t, os.WriteFile(path, text, 0o666))
		inputs = append(inputs, seqio.Input{Path: path, Size: int64(len(text)), Stamp: "first"})
	}
	return inputs, sequences
}

func newEnv(t *testing.T, random *rand.Rand) job.Env {
	return job.Env{FS: vfs.OS{}, Dir: t.TempDir(), Memory: 1 << (12 + random.IntN(10)), Threads: 1 + random.IntN(5)}
}

func TestTheSpoolAndTheDigestHaveEverySequence(t *testing.T) {
	for trial := range uint64(12) {
		random, bothStrands := rand.New(rand.NewPCG(trial, 1)), trial%2 == 0
		inputs, sequences := collection(t, random, []int{3000, 3000, 400_000}[trial%3], bothStrands)
		got := run(t, newEnv(t, random), inputs, bothStrands, LogOptions{})
		var want digest.Digest
		for number, codes := range sequences {
			if spooled, ok := got.sequences[uint64(number)]; ok != got.Wanted(uint64(number)) || ok && !bytes.Equal(spooled, codes) {
				t.Fatalf("trial %d: sequence %d differs", trial, number)
			}
			for at := 0; at <= len(codes); at += 1 << anchorShift {
				want = want.Then(digest.Of(codes[at:min(at+1<<anchorShift, len(codes))], at+1<<anchorShift > len(codes)))
			}
		}
		if got.digest != want {
			t.Errorf("trial %d: the digest is %v, want %v", trial, got.digest, want)
		}
	}
}

// endless is a record that never ends.
type endless struct{}

func (endless) Read(p []byte) (int, error) { return copy(p, bytes.Repeat([]byte("A"), len(p))), nil }

func TestARecordIsRefusedOnceItIsTooLong(t *testing.T) {
	env := job.Env{FS: vfs.OS{}, Dir: t.TempDir(), Memory: 1 << 20, Threads: 2}
	queue := spool.New(env, 1<<20, 1)
	defer queue.Close()
	out, err := names.Create(env.FS, filepath.Join(env.Dir, "names"))
	must(t, err)
	defer out.Abort()
	inputs, err := seqio.CheckInputs([]string{seqio.Stdin}, io.MultiReader(strings.NewReader(">long\n"), endless{}))
	must(t, err)
	j := Job{Reader: seqio.NewReader(seqio.Options{}), AnchorShift: anchorShift, Names: out, Spool: queue, Tracker: &outcome{}, Longest: 1 << 20}
	_, err = j.Run(t.Context(), inputs)
	if long, ok := errors.AsType[*LongError](err); !ok || long.Name != "long" {
		t.Errorf("got %v", err)
	}
}

func TestAResumedJobPassesOnlyWhatIsDoneAndUnchanged(t *testing.T) {
	for trial := range uint64(24) {
		random, bothStrands := rand.New(rand.NewPCG(trial, 2)), trial%2 == 0
		inputs, sequences := collection(t, random, 3000, bothStrands)
		log := LogOptions{FS: vfs.OS{}, Path: filepath.Join(t.TempDir(), "log"), Spacing: 1}
		want := run(t, newEnv(t, random), inputs, bothStrands, log)
		unchanged := uint64(len(sequences))
		log.Done = []uint64{math.MaxUint64, random.Uint64N(unchanged)}[trial/2%2]
		switch trial % 3 {
		case 1:
			inputs[1].Stamp, unchanged = "second", unchanged/3
		case 2:
			data, err := os.ReadFile(log.Path)
			must(t, err)
			data[random.IntN(len(data))]++
			must(t, os.WriteFile(log.Path, data, 0o666))
		}
		for range 2 {
			got := run(t, newEnv(t, random), inputs, bothStrands, log)
			if got.digest != want.digest || !bytes.Equal(got.names, want.names) || !slices.Equal(got.events, want.events) {
				t.Fatalf("trial %d: the outcome differs", trial)
			}
			passable := min(unchanged, log.Done)
			for number, codes := range want.sequences {
				again, ok := got.sequences[number]
				if ok && !bytes.Equal(again, codes) || !ok && number >= passable {
					t.Fatalf("trial %d: sequence %d differs", trial, number)
				}
				if ok && len(codes) > 0 && trial%3 != 2 && number+uint64(len(sequences))/3 < passable {
					t.Fatalf("trial %d: sequence %d was read again", trial, number)
				}
			}
			unchanged = uint64(len(sequences))
		}
	}
}
