package merge

//go:noescape
func stepAMD64(runs []moveRun, rows []uint64, symbols []uint16, places []place, odd *oddLanes) (count int)
