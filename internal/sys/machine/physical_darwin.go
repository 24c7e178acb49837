package machine

import "golang.org/x/sys/unix"

// physical returns half of the memory, as macOS does not say how much is available.
func physical() int64 {
	size, err := unix.SysctlUint64("hw.memsize")
	if err != nil {
		return 2 << 30
	}
	return int64(size / 2)
}
