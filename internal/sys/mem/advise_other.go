//go:build !linux

package mem

// AdviseHuge does nothing: only Linux takes advice on huge pages.
func AdviseHuge([]byte) {}

func adviseSmall([]byte) {}

// LimitHugePages does nothing either.
func LimitHugePages() {}
