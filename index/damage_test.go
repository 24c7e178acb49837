package index_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/query/verify"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/vfs"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/naive"
	"github.com/slcp/slcp/pipeline"
)

// victim is a small index with every kind. Each file has one page.
type victim struct {
	files  map[string]string
	names  []string
	arrays map[index.Array][]uint64
}

func newVictim(t testing.TB) *victim {
	return victimOf(t, naive.Named(t, "gaps", 300), 6)
}

// newLadderVictim has runs that are long enough for a ladder, and samples too far apart to beat it.
func newLadderVictim(t testing.TB) *victim {
	sequences := [][]byte{bytes.Repeat([]byte("GATNNC"), 50), bytes.Repeat([]byte("GATNNC"), 30)}
	v := victimOf(t, naive.Collection{Name: "long runs", Alphabet: alphabet.DNA, Sequences: sequences}, 50)
	if len(v.names) != len(store.Kinds)+1 {
		t.Fatalf("the index has only %v", v.names)
	}
	return v
}

func victimOf(t testing.TB, c naive.Collection, saRate int) *victim {
	files := indextest.Files(t, indextest.Build(t, c, pipeline.Options{LCP: indextest.AllKinds, SARate: saRate, LCPRate: 4}))
	return &victim{files, slices.Sorted(maps.Keys(files)), indextest.Expect(c.Alphabet, naive.Sort(c.Alphabet, c.Sequences))}
}

// with writes a copy in which one file has other contents.
func (v *victim) with(t testing.TB, dir, name string, data []byte) string {
	for other, text := range v.files {
		if other == name {
			text = string(data)
		}
		if err := os.WriteFile(filepath.Join(dir, other), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

// read asks for everything, and reports whether an answer was wrong.
func (v *victim) read(t *testing.T, dir string) (wrong bool, errs error) {
	for i, via := range indextest.AllKinds {
		x, err := index.Open(dir, index.Options{Via: via, Threads: 1})
		if err != nil {
			return false, err
		}
		for a, want := range v.arrays {
			if i > 0 && a != index.LCP && a != index.PLCP {
				continue
			}
			got, err := collect(t, x, a, 0, uint64(len(want)))
			wrong, errs = wrong || err == nil && !slices.Equal(got, want), errors.Join(errs, err)
			got = slices.Sorted(slices.Values(v.arrays[index.SA]))
			err = x.Batch(a, got, got)
			wrong, errs = wrong || err == nil && !slices.Equal(got, want), errors.Join(errs, err)
		}
		for _, err := range x.Locate(t.Context(), []byte("NN")) {
			errs = errors.Join(errs, err)
		}
		errs = errors.Join(errs, second(x.Extract(1, 0, 5)), climbSome(x), x.Close())
	}
	return wrong, errs
}

func check(t *testing.T, dir string, deep bool) error {
	x, err := store.Open(dir)
	if err != nil {
		return err
	}
	return errors.Join(verify.Index(t.Context(), job.Env{FS: vfs.OS{}, Dir: t.TempDir(), Memory: 1 << 30, Threads: 2}, x, deep), x.Close())
}

func TestEverySoundIndexVerifies(t *testing.T) {
	for _, c := range append(naive.Collections(3, 1500), naive.Pangenomes(3, 6000)...) {
		dir := indextest.Build(t, c, pipeline.Options{LCP: indextest.AllKinds})
		if err := errors.Join(check(t, dir, false), check(t, dir, true)); err != nil {
			t.Errorf("%s: %v", c.Name, err)
		}
	}
}

func TestDamageIsAnErrorThatNamesTheFile(t *testing.T) {
	v, r, dir := newLadderVictim(t), rand.New(rand.NewPCG(1, 1)), t.TempDir()
	if wrong, err := v.read(t, v.with(t, dir, "", nil)); wrong || errors.Join(err, check(t, dir, false), check(t, dir, true)) != nil {
		t.Fatal("the sound index fails")
	}
	for _, name := range v.names {
		size := len(v.files[name])
		for i := range 64 {
			data := []byte(v.files[name])
			switch {
			case i < 4:
				data = data[:r.IntN(size)]
			case i < 8:
				data = data[:r.IntN(size/8)*8]
			case i < 24:
				data[r.IntN(size)] ^= 1 << r.IntN(8)
			default:
				data[size-1-r.IntN(88)] ^= 1 << r.IntN(8)
			}
			wrong, err := v.read(t, v.with(t, dir, name, data))
			for _, err := range []error{err, check(t, dir, false)} {
				if wrong || err == nil || !strings.Contains(err.Error(), name) {
					t.Fatalf("damage %d to %s: wrong answer %v, error %v", i, name, wrong, err)
				}
			}
		}
		data := []byte(v.files[name])
		data[8] = frame.Version + 1
		if _, err := v.read(t, v.with(t, dir, name, data)); err == nil || !strings.Contains(err.Error(), fmt.Sprint(name, " has format version ", frame.Version+1)) {
			t.Errorf("a newer %s: %v", name, err)
		}
	}
}

func TestAFileCutShortWhileOpen(t *testing.T) {
	v := newVictim(t)
	dir := v.with(t, t.TempDir(), "", nil)
	x := indextest.Open(t, dir, index.Options{})
	if err := os.Truncate(filepath.Join(dir, v.names[0]), 0); err != nil {
		t.Fatal(err)
	}
	for _, err := range []error{second(x.At(index.SA, 5)), second(collect(t, x, index.SA, 0, x.Len())), second(x.Count([]byte("A")))} {
		if err == nil || !strings.Contains(err.Error(), v.names[0]) {
			t.Errorf("got %v", err)
		}
	}
}

// FuzzForgedFiles repairs the checksum after the damage, so that the decoders meet it.
// Nothing may crash or hang, and what passes a deep check must answer rightly.
func FuzzForgedFiles(f *testing.F) {
	victims, r := []*victim{newVictim(f), newLadderVictim(f)}, rand.New(rand.NewPCG(2, 2))
	seeds := 300
	if testing.Short() {
		seeds = 30
	}
	for range seeds {
		f.Add(uint8(r.Uint32()), uint16(r.Uint32()), uint64(1)<<r.IntN(64))
	}
	f.Fuzz(func(t *testing.T, file uint8, word uint16, flips uint64) {
		v := victims[file/128]
		name, le := v.names[int(file)%len(v.names)], binary.LittleEndian
		data := []byte(v.files[name])
		body := le.Uint64(data[len(data)-32:])
		at := 64 + 8*uint64(word)%(body-64)
		le.PutUint64(data[at:], le.Uint64(data[at:])^flips)
		le.PutUint32(data[body:], frame.Checksum(data[:body]))
		dir := v.with(t, t.TempDir(), name, data)
		wrong, err := v.read(t, dir)
		verdict := check(t, dir, true)
		if _, internal := errors.AsType[*frame.InternalError](verdict); internal {
			t.Errorf("a deep check gives no verdict: %v", verdict)
		}
		if verdict == nil && (wrong || err != nil) {
			t.Errorf("%s passes a deep check with %#x flipped at byte %d: wrong answer %v, error %v", name, flips, at, wrong, err)
		}
	})
}
