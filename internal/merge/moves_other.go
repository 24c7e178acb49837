//go:build !amd64

package merge

// machine.AVX2 is false here; this only gives the name something to refer to.
func stepAMD64(runs []moveRun, rows []uint64, symbols []uint16, runRanks []runRank, odd *oddLanes) int {
	return stepGo(runs, rows, symbols, runRanks, odd)
}
