package machine

import "golang.org/x/sys/unix"

func physical() int64 {
	var info unix.Sysinfo_t
	_ = unix.Sysinfo(&info) // cannot fail with these arguments
	return int64(info.Totalram * uint64(info.Unit))
}
