package worklog

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/vfs"
	"github.com/slcp/slcp/internal/testkit/faultfs"
)

const windows = 200

var key = Key{7}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func data(window int) []byte { return bytes.Repeat([]byte{byte(window)}, window%9) }

// kept returns how many windows a log holds, having checked them.
func kept(t *testing.T, path string, key Key) (count int) {
	l, err := Open(t.Context(), job.Env{FS: vfs.OS{}, Threads: 2}, path, key, windows)
	must(t, err)
	for ; count < windows && l.Has(count); count++ {
		got := make([]byte, l.Size(count))
		must(t, l.Read(count, got))
		if !bytes.Equal(got, data(count)) || l.Note(count) != uint64(count) {
			t.Fatalf("window %d holds %v", count, got)
		}
	}
	must(t, l.Close())
	return count
}

func TestAPowerCutLosesUnderATenth(t *testing.T) {
	for _, k := range []int{90, 217, 400} {
		dir := t.TempDir()
		path := filepath.Join(dir, "log")
		fs, err := faultfs.New(dir, faultfs.LoseAll, k)
		must(t, err)
		l, err := Open(t.Context(), job.Env{FS: fs, Threads: 2}, path, key, windows)
		must(t, err)
		done := 0
		for l.Append(Record{done, uint64(done), data(done)}) == nil {
			l.syncs.Wait()
			done++
		}
		if l.Close() == nil {
			t.Error("the failure was not reported")
		}
		must(t, fs.Restart())
		got := kept(t, path, key)
		if got > done || got <= done-windows/10 {
			t.Errorf("%d of %d windows were kept", got, done)
		}
		info, err := os.Stat(path)
		must(t, err)
		must(t, os.Truncate(path, info.Size()-1))
		if cut, other := kept(t, path, key), kept(t, path, Key{8}); cut != got-1 || other != 0 {
			t.Errorf("of %d windows, a cut log kept %d and another scan %d", got, cut, other)
		}
	}
}

func TestASeriesKeepsItsSoundStart(t *testing.T) {
	const count = 12
	env, path := job.Env{FS: vfs.OS{}, Threads: 2}, filepath.Join(t.TempDir(), "series")
	s, err := OpenSeries(t.Context(), env, path, key)
	must(t, err)
	ends := []int64{s.end()}
	for i := range count {
		must(t, s.Append(uint64(i), data(i)))
		ends = append(ends, s.end())
	}
	unfinished := s.Begin(0, false)
	unfinished.Put(data(8))
	must(t, errors.Join(unfinished.Flush(), s.Close()))
	whole, err := os.ReadFile(path)
	must(t, err)

	for at := range whole {
		flipped := bytes.Clone(whole)
		flipped[at] ^= 1 << (at % 8)
		next, _ := slices.BinarySearch(ends, int64(at+1))
		for _, damaged := range [][]byte{whole[:at], flipped} {
			must(t, os.WriteFile(path, damaged, 0o666))
			s, err := ReadSeries(t.Context(), 2, path, key)
			must(t, err)
			if s.Len() != max(next-1, 0) {
				t.Fatalf("damage at byte %d left %d records, want %d", at, s.Len(), next-1)
			}
			for i := range s.Len() {
				if got, err := s.Read(i); err != nil || !bytes.Equal(got, data(i)) || s.Note(i) != uint64(i) {
					t.Fatalf("record %d holds %v (%v)", i, got, err)
				}
			}
			must(t, s.Close())
		}
	}
}
