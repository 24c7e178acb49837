package machine

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestScratchAvoidsMemory(t *testing.T) {
	const memory = "/dev/shm"
	mounts, _ := os.ReadFile("/proc/mounts") // absent: skipped
	disk := t.TempDir()
	if !strings.Contains(string(mounts), " "+memory+" tmpfs ") || InMemory(disk) {
		t.Skip("this takes a tmpfs and a disk")
	}
	missing := filepath.Join(disk, "missing")
	for _, c := range []struct {
		dirs []string
		want string
	}{
		{[]string{disk, "."}, disk},
		{[]string{missing, disk}, missing},
		{[]string{memory, "", missing, memory, disk}, disk},
		{[]string{memory, missing}, memory},
	} {
		if got := firstOnDisk(c.dirs[0], c.dirs[1:]...); got != c.want {
			t.Errorf("%q: got %s, want %s", c.dirs, got, c.want)
		}
	}
}
