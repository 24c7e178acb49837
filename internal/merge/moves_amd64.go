package merge

//go:noescape
func stepAMD64(runs []moveRun, rows []uint64, symbols []uint16, runRanks []runRank, odd *oddLanes) (count int)
