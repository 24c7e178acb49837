package faultfs

import (
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"

	"github.com/slcp/slcp/internal/sys/vfs"
)

// NFS deletes as an NFS client does: a file that the process has open or mapped is only
// renamed to .nfsXXXX, and goes once it is closed. It needs Linux's /proc.
type NFS struct {
	vfs.FS
	Renamed int // how many files were

	mu     sync.Mutex
	hidden map[string]bool
}

// Remove implements vfs.FS.
func (n *NFS) Remove(path string) error {
	n.mu.Lock()
	defer n.mu.Unlock()
	maps.DeleteFunc(n.hidden, func(path string, _ bool) bool { return !inUse(path) && os.Remove(path) == nil })
	if n.hidden[path] {
		return &fs.PathError{Op: "remove", Path: path, Err: syscall.EBUSY}
	}
	if info, err := os.Stat(path); err != nil || info.IsDir() || !inUse(path) {
		return n.FS.Remove(path)
	}
	if n.hidden == nil {
		n.hidden = map[string]bool{}
	}
	n.Renamed++
	hidden := filepath.Join(filepath.Dir(path), fmt.Sprintf(".nfs%024x", n.Renamed))
	n.hidden[hidden] = true
	return os.Rename(path, hidden)
}

func inUse(path string) bool {
	links, _ := filepath.Glob("/proc/self/fd/*") // the pattern is sound
	for _, link := range links {
		if target, err := os.Readlink(link); err == nil && target == path {
			return true
		}
	}
	mapped, err := os.ReadFile("/proc/self/maps")
	return err == nil && strings.Contains(string(mapped), path+"\n")
}
