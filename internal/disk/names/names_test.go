package names

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"path/filepath"
	"testing"

	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/sys/vfs"
)

// Some groups spill while they are written, and the file is several times its ration.
func TestNamesOfAnyLengthComeBack(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	letters := make([]byte, 1<<20)
	for i := range letters {
		letters[i] = byte('a' + r.UintN(26))
	}
	path := filepath.Join(t.TempDir(), "names")
	w, err := Create(vfs.OS{}, path)
	if err != nil {
		t.Fatal(err)
	}
	defer w.Abort()
	var want [][]byte
	for i := range 5*groupSize + 3 {
		length := r.IntN(20)
		if i/groupSize%2 == 1 {
			length = []int{0, 1, 7, pieceBytes - 1, pieceBytes, 3*pieceBytes + 5, len(letters) / 2}[r.IntN(7)]
		}
		want = append(want, letters[r.IntN(len(letters)-length):][:length])
		err = errors.Join(err, w.Add(want[i]))
	}
	if err := errors.Join(err, w.Commit()); err != nil {
		t.Fatal(err)
	}
	l, err := Open(path)
	if err != nil {
		t.Fatal(err)
	}
	frame.Ration(l.Table, l.Table.Size()/3)
	for _, i := range r.Perm(len(want)) {
		if got := l.Name(uint64(i)); !bytes.Equal(got, want[i]) {
			t.Errorf("name %d has %d bytes, and should have %d others", i, len(got), len(want[i]))
		}
	}
	if err := l.Table.Close(); err != nil {
		t.Error(err)
	}
}
