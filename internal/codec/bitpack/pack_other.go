//go:build !amd64

package bitpack

// machine.PDEP is false here; this only gives the name something to refer to.
var packBMI2 = packGo
