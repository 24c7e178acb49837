package frame_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/sys/par"
	"github.com/slcp/slcp/internal/sys/vfs"
)

const fileWords = 40_000

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// filled maps and verifies a file in which every word is the same.
func filled(t *testing.T, word uint64) *frame.File {
	path := filepath.Join(t.TempDir(), "file")
	w, err := frame.Create(vfs.OS{}, path, "test")
	must(t, err)
	w.Section()
	for range fileWords {
		w.Write([]uint64{word})
	}
	must(t, w.Commit())
	f, err := frame.Open(path, "test", 1, 0)
	must(t, err)
	t.Cleanup(func() { must(t, f.Close()) })
	must(t, f.Verify(t.Context(), 1, false))
	return f
}

func overwrite(t *testing.T, f *frame.File, data []byte, offset int64) {
	file, err := os.OpenFile(f.Path, os.O_WRONLY, 0)
	must(t, err)
	_, err = file.WriteAt(data, offset)
	must(t, errors.Join(err, file.Close()))
}

// underRecover reads on a worker of a worker, as nested parallel loops do.
func underRecover(t *testing.T, f *frame.File, read func()) (err error) {
	defer f.Recover(&err, frame.Enter())
	return par.For(t.Context(), 1, 1, func(_, _ int) error {
		return par.Ranges(t.Context(), 1, 1, 1, func(_, _ int) { read() })
	})
}

// lookUpByLastWord is out of range unless the file's last word is 0.
func lookUpByLastWord(f *frame.File) {
	section := f.Section(0)
	table := []int{0}
	table[section.Word(fileWords-1)]++
}

func TestABugBlamesNoFile(t *testing.T) {
	f := filled(t, 1)
	read := func() { lookUpByLastWord(f) }
	for _, err := range []error{underRecover(t, f, read), frame.Guard(func(*frame.File) bool { return true }, read)} {
		var internal *frame.InternalError
		if !errors.As(err, &internal) || strings.Contains(err.Error(), f.Path) {
			t.Fatalf("got %v", err)
		}
		for _, part := range []string{"internal error", "index out of range", "slcp verify --deep", "lookUpByLastWord"} {
			if !strings.Contains(err.Error(), part) {
				t.Errorf("%q is missing from %v", part, err)
			}
		}
	}
}

func TestTheFileThatChangedIsBlamed(t *testing.T) {
	for name, change := range map[string]func(*frame.File){
		"cut short": func(f *frame.File) { must(t, os.Truncate(f.Path, 100)) },
		"changed":   func(f *frame.File) { overwrite(t, f, []byte{1}, 64+8*(fileWords-1)) },
		"rewritten": func(f *frame.File) {
			sound, err := os.ReadFile(filled(t, 1).Path)
			must(t, err)
			overwrite(t, f, sound, 0)
		},
	} {
		first, second := filled(t, 0), filled(t, 0)
		change(first)
		for _, read := range []func(){
			func() { lookUpByLastWord(first) },
			func() { second.Fail("a row from the first file is out of range") },
		} {
			var damage *frame.Error
			err := underRecover(t, second, read)
			if !errors.As(err, &damage) || damage.Path != first.Path || !strings.Contains(damage.Reason, name) {
				t.Errorf("%s: %v", name, err)
			}
		}
		must(t, first.Close())
	}
}

func TestACallersPanicKeepsItsValue(t *testing.T) {
	defer func() {
		if cause := recover(); cause != "stop" {
			t.Errorf("recovered %v", cause)
		}
	}()
	t.Error(underRecover(t, filled(t, 0), func() { panic("stop") }))
}
